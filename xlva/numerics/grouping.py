"""Sorts the rows of a table into groups that agree."""

import math

import numpy as np

from xlva.numerics.arrays import Array


def labels(*columns: Array) -> tuple[Array, Array]:
    """For rows that agree in every column: one row of each kind, and each row's kind."""
    kinds = np.zeros(len(columns[0]), np.intp)
    for column in columns:
        # A column that is one value, broadcast, needs no look.
        if column.strides[0] and (column != column[:1]).any():
            from pandas import factorize

            codes, distinct = factorize(column, use_na_sentinel=False)
            kinds = factorize(kinds * distinct.size + codes)[0] if kinds.any() else codes
    examples = np.zeros(kinds.max(initial=-1) + 1, np.intp)
    examples[kinds] = np.arange(kinds.size)
    return examples, kinds


def groups(*columns: Array) -> list[Array]:
    """The rows that agree in every column."""
    examples, kinds = labels(*columns)
    order = np.argsort(kinds.astype(np.min_scalar_type(examples.size)), kind="stable")
    return np.split(order, np.bincount(kinds).cumsum())[:-1]


def at_most(most: float, rows: Array) -> list[Array]:
    """`rows` in parts of about equal size."""
    return np.array_split(rows, min(math.ceil(rows.size / most), rows.size))
