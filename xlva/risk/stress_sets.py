"""The built-in scenarios.

The slides are those of Krayzler, Zagst and Brunner (ICA 2014). Solvency II is Commission Delegated
Regulation (EU) 2015/35 of 10 October 2014, as it stood on 31 December 2024.
"""

from xlva.markets import Curve
from xlva.risk.stress import Scenario

# Per cent of the rate, at 1 to 20 years. The two sets of rules part only after that.
_RISES = (70, 70, 64, 59, 55, 52, 49, 47, 44, 42, 39, 37, 35, 34, 33, 31, 30, 29, 27, 26)
_FALLS = (75, 65, 56, 50, 46, 42, 39, 36, 33, 31, 30, 29, 28, 28, 27, 28, 28, 28, 29, 29)


def _by_term(sign: int, first: tuple[int, ...], later: dict[int, int]) -> Curve:
    sizes = dict(enumerate(first, 1)) | later
    return Curve(sizes, (sign * size / 100 for size in sizes.values()))


SLIDES = (
    Scenario("Volatility +50%", vol=0.5),
    Scenario("Volatility -15%", vol=-0.15),
    Scenario("QIS5 rates up", relative_rate=_by_term(1, _RISES, {25: 26, 30: 25})),
    Scenario("QIS5 rates down", relative_rate=_by_term(-1, _FALLS, {21: 29, 22: 30})),
    Scenario("Mortality -25%", mortality=-0.25),
)
SOLVENCY_II = (
    # Articles 166 and 167
    Scenario(
        "Solvency II rates up", relative_rate=_by_term(1, _RISES, {90: 20}), min_rate_rise=0.01
    ),
    Scenario("Solvency II rates down", relative_rate=_by_term(-1, _FALLS, {90: 20})),
    # Article 169: type 1 equities, without the symmetric adjustment, which changes monthly
    Scenario("Solvency II equity", equity=-0.39),
    # Articles 137 and 138
    Scenario("Solvency II mortality", mortality=0.15),
    Scenario("Solvency II longevity", mortality=-0.2),
    # Article 142
    Scenario("Solvency II lapse up", lapse=0.5),
    Scenario("Solvency II lapse down", lapse=-0.5, max_lapse_fall=0.2),
    Scenario("Solvency II mass lapse", mass_lapse=0.4),
    # Article 143
    Scenario("Solvency II catastrophe", catastrophe=0.0015),
)
LIFE_SHOCKS = tuple(
    x for x in SOLVENCY_II if x.mortality or x.lapse or x.mass_lapse or x.catastrophe
)
# By the names that `scenarios` takes: the sets, then each scenario alone.
BUILT_IN: dict[str, tuple[Scenario, ...]] = {
    "all": SLIDES + SOLVENCY_II,
    "slides": SLIDES,
    "Solvency II": SOLVENCY_II,
}
BUILT_IN |= {scenario.name: (scenario,) for scenario in BUILT_IN["all"]}
