"""Rows that are valued together, and their results."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlva.numerics.arrays import Array
from xlva.pricing.engines.tables import FIGURES, Policies, Values

OK = "ok"
COLUMNS = ("id", "status", *FIGURES)

_NOT_FINITE = "The result is too large to compute. Bring the terms nearer to usual values."


@dataclass(frozen=True)
class Batch:
    """`policies` and `count` are those of the `rows` that passed. The others have `reasons`."""

    ids: Any
    rows: Array
    policies: Policies
    count: Array
    reasons: dict[int, str]

    def __len__(self) -> int:
        return len(self.ids)

    @classmethod
    def joined(cls, parts: Sequence["Batch"]) -> "Batch":
        if len(parts) == 1:
            return parts[0]
        starts = np.cumsum([0, *map(len, parts[:-1])]).tolist()
        placed = list(zip(starts, parts, strict=True))
        terms = [vars(part.policies) for part in parts]
        return cls(
            np.concatenate([part.ids for part in parts]),
            np.concatenate([start + part.rows for start, part in placed]),
            Policies(**{name: np.concatenate([each[name] for each in terms]) for name in terms[0]}),
            np.concatenate([part.count for part in parts]),
            {start + row: why for start, part in placed for row, why in part.reasons.items()},
        )

    def results(self, values: Values) -> pd.DataFrame:
        """`COLUMNS` and any stressed guarantees for every row, from the `values` of `policies`."""
        names = (*COLUMNS, *(f"guarantee: {name}" for name in values.stressed))
        figures = np.vstack([values.figures, *values.stressed.values()])
        figures *= self.count
        failed = np.flatnonzero(~np.isfinite(figures.sum(axis=0)))
        figures[:, failed] = np.nan
        reasons = self.reasons | {
            int(self.rows[i]): values.reasons.get(i, _NOT_FINITE) for i in failed.tolist()
        }
        if self.rows.size < len(self):
            figures, valued = np.full((len(figures), len(self)), np.nan), figures
            figures[:, self.rows] = valued
        status = pd.Series([OK]).array.repeat(len(self))
        status[list(reasons)] = list(reasons.values())
        ids = pd.Series(self.ids, copy=True)
        return pd.DataFrame(dict(zip(names, (ids, status, *figures), strict=True)), copy=False)
