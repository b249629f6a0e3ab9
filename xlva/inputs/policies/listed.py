"""A book that is given as a list of contracts."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from xlva.contracts import GMWB, Contract
from xlva.contracts.terms import ALL_TERMS
from xlva.errors import InputError, naming, short_repr
from xlva.inputs.mortality.words import BOTH
from xlva.inputs.policies.batches import Batch, Rows
from xlva.inputs.policies.options import BookOptions
from xlva.inputs.withdrawals import check_age_for
from xlva.lives import Life
from xlva.numerics.arrays import Array, objects


class ListedBook:
    """As `Book`. The options give the terms that a contract leaves at their defaults."""

    index, has_ids = None, False

    def __init__(
        self, listed: Sequence[Any], lives: Mapping[str, Life], options: BookOptions
    ) -> None:
        if list(lives) != [BOTH]:
            raise InputError("mortality is by sex, but a list of contracts has none. Give one.")
        self.lives, self.terms, self.size = options.adjusted(lives), options.terms, len(listed)
        self.notes = ["The contracts are numbered from 1."]
        self.valuation_dates = {options.valuation_date} if options.valuation_date else set()
        self._settings = []
        for number, contract in enumerate(listed, 1):
            with naming(f"policies (entry {number})"):
                self._settings.append(self._settings_of(contract))

    def batches(self) -> Iterator[Batch]:
        names = dict.fromkeys(name for settings in self._settings for name in settings)
        columns = {name: self._column(name) for name in names}
        rows, ones = np.arange(self.size), np.ones(self.size)
        yield Rows(rows + 1, rows, columns, ones, 0 * rows, {}).as_batch(self.terms, self.lives)

    def _settings_of(self, contract: object) -> dict[str, Any]:
        if isinstance(contract, GMWB):
            check_age_for(self.lives[0], contract.age)
            contract = contract.as_contract()
        if not isinstance(contract, Contract) or contract.shape:
            raise InputError(f"{short_repr(contract)} is not one contract. Give an xlva.Contract.")
        given = {n: x for n, x in contract.settings.items() if not ALL_TERMS[n].is_default(x)}
        own = {name: x for name, x in contract.settings.items() if name not in self.terms}
        settings = self.terms | own | given
        return {"account": contract.account_today, "base": contract.premium} | settings

    def _column(self, name: str) -> Array:
        values = [settings.get(name) for settings in self._settings]
        return np.array(values, float) if ALL_TERMS[name].is_numeric else objects(values)
