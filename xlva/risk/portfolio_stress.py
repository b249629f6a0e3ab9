"""A whole book under stress scenarios."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from xlva.errors import InputError, naming
from xlva.lives import Life
from xlva.markets import Market
from xlva.numerics.arrays import Array
from xlva.pricing.engines.tables import FIGURES, Policies, SharedTerms, Values, value_policies
from xlva.risk.shocks import NEARLY_ALL
from xlva.risk.stress import Scenario

_GUARANTEE = FIGURES.index("guarantee")


def value_under_stress(
    policies: Policies,
    market: Market,
    lives: Sequence[Life],
    terms: SharedTerms,
    scenarios: Iterable[Scenario],
) -> Values:
    """`value_policies`, with each guarantee under the scenarios too."""
    base = value_policies(policies, market, lives, terms)
    return replace(
        base, stressed=stressed_guarantees(policies, market, lives, terms, scenarios, base)
    )


def stressed_guarantees(
    policies: Policies,
    market: Market,
    lives: Sequence[Life],
    terms: SharedTerms,
    scenarios: Iterable[Scenario],
    base: Values,
) -> dict[str, Array]:
    """Each policy's guarantee by the scenario's name, for a book whose values today are `base`.

    A policy with a value today but none under a scenario is an error: no total would hold.
    """
    results = {}
    for scenario in scenarios:
        with naming(f"Under {scenario.name!r}"):
            values = base
            if replace(scenario, mass_lapse=0.0) != Scenario(scenario.name):
                values = _revalued(policies, market, lives, terms, scenario)
            if lost := sorted(values.reasons.keys() - base.reasons.keys()):
                raise InputError(values.reasons[lost[0]])
        # A policy that matures today has nothing left to surrender.
        staying = 1 - scenario.mass_lapse * (policies.term > 0)
        valued = np.isfinite(base.figures[_GUARANTEE])
        results[scenario.name] = np.where(valued, staying * values.figures[_GUARANTEE], np.nan)
    return results


def _revalued(
    policies: Policies,
    market: Market,
    lives: Sequence[Life],
    terms: SharedTerms,
    scenario: Scenario,
) -> Values:
    shocked = replace(
        policies,
        account=np.asarray(scenario.shock_account(policies.account)),
        lapse=np.minimum(scenario.shock_lapses(policies.lapse), NEARLY_ALL),
    )
    shocked_lives = [scenario.shock_life(life) for life in lives]
    return value_policies(shocked, scenario.shock_market(market), shocked_lives, terms)
