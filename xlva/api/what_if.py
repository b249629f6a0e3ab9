"""One output of a contract, over the values of one or two of its settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product

import numpy as np

from xlva import api
from xlva.errors import InputError, short_repr
from xlva.inputs.what_if import Case, Variation, read_case, read_variations
from xlva.numerics.arrays import Array
from xlva.pricing import Valuation
from xlva.tabular.cells import Cell, Cells


def value_of_cells(contract: Cells, market: Cells, mortality: Cells) -> Valuation:
    return _value(read_case(contract, market, mortality))


def what_if(contract: Cells, market: Cells, mortality: Cells, output: str, *pairs: Cells) -> Array:
    """`pairs` are the names and values of VA_PRICE. The result has rows and columns."""
    case, variations = read_case(contract, market, mortality), read_variations(*pairs)
    figures = []
    for cells in product(*(each.values for each in variations)):
        changes = list(zip(variations, cells, strict=True))
        with _naming(changes):
            figures.append(float(_value(case.varied(changes)).figure(output)))
    first, *second = variations
    return np.reshape(figures, (len(first.values), -1) if second else first.shape)


def _value(case: Case) -> Valuation:
    return api.value(*case.objects())


@contextmanager
def _naming(changes: list[tuple[Variation, Cell]]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        where = " and ".join(f"{each.name}={short_repr(cell)}" for each, cell in changes)
        raise InputError(f"At {where}: {error}") from None
