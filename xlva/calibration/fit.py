"""The result of a fit."""

from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any

from xlva.errors import InputError, check_choice
from xlva.lives import Gompertz, StochasticGompertz
from xlva.markets import MODELS, Curve
from xlva.markets.curve import spelled
from xlva.numerics.arrays import Array

# The settings of a market or a law by name. Some may be yet to come.
Values = Mapping[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Fitted parameters, how well they fit, and the model that they make.

    A fit with a `fault`, such as a parameter at its bound, can be looked at but not used:
    `fit[name]`, `model` and `settings` raise it.
    """

    parameters: Mapping[str, float | Curve]
    standard_errors: Mapping[str, float]
    quality: Mapping[str, float]
    columns: Mapping[str, Array]
    # The settings that were given, with the fitted ones in their places.
    values: Values = field(default_factory=dict)
    fault: str = ""
    notes: tuple[str, ...] = ()
    # A doubt that blocks nothing.
    caution: str = ""

    def __getitem__(self, name: str) -> Any:
        """A parameter, its standard error as in "eta_error", or a measure of quality."""
        self._check()
        if name.removesuffix("_error") in self.parameters and name not in self.figures:
            raise InputError(f"{name} does not exist: the data leave nothing to measure it by.")
        check_choice("output", name, self.figures)
        return self.figures[name]

    def __repr__(self) -> str:
        lines = (
            f"{name:<15} " + "".join(f"{x:<16.6g}" if isinstance(x, float) else x for x in cells)
            for name, *cells in self.rows()
        )
        return "\n".join(line.rstrip() for line in lines)

    @property
    def figures(self) -> dict[str, float | Curve]:
        errors = {f"{name}_error": error for name, error in self.standard_errors.items()}
        return {**self.parameters, **errors, **self.quality}

    @property
    def status(self) -> str:
        return self.fault or (f"Caution: {self.caution}" if self.caution else "OK")

    @property
    def settings(self) -> str:
        """Text at full precision, for a market or mortality argument or for the next fit."""
        self._check()
        return "; ".join(f"{name}={spelled(value)}" for name, value in self.values.items())

    @property
    def model(self) -> Any:
        """The market or the law of mortality."""
        self._check()
        values = dict(self.values)
        kind: Any = MODELS.get(values.pop("model", ""))
        if values.pop("law", "") or "gamma" in values:
            kind = StochasticGompertz if "gamma" in values else Gompertz
        needed = [f.name for f in fields(kind) if f.default is MISSING] if kind else ["model"]
        if missing := [name for name in needed if name not in values]:
            raise InputError(
                f"The fit has no {' or '.join(missing)} yet. Give it a market or mortality that "
                "has, or pass its settings on to the next fit."
            )
        return kind(**values)

    @property
    def fitted(self) -> Any:
        """Fitted against observed, as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(self.columns)

    def rows(self) -> list[list[Any]]:
        """Everything but `fitted`, in three columns: name, value and standard error."""
        rows: list[list[Any]] = [["status", self.status, ""]]
        for name, value in {**self.parameters, **self.quality}.items():
            if isinstance(value, Curve):
                points = zip(value.terms, value.values, strict=True)
                rows += [[f"{name} at {term:.4g}", level, ""] for term, level in points]
            else:
                error = self.standard_errors.get(name)
                rows.append([name, float(value), "" if error is None else float(error)])
        return rows + [["note", note, ""] for note in self.notes]

    def noting(self, notes: Iterable[str]) -> "Fit":
        return replace(self, notes=(*self.notes, *notes))

    def _check(self) -> None:
        if self.fault:
            raise InputError(self.fault)
