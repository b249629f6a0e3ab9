"""The template's inputs and scenarios, and the calls that they make."""

from dataclasses import dataclass

from xlva.risk.hedging.hedge import LIVES
from xlva.risk.stress_sets import BUILT_IN
from xlva.workbooks.sheets import policy
from xlva.workbooks.toolkit.book import Content
from xlva.workbooks.toolkit.inputs import Choice, Input, Number

# fmt: off
INPUTS = policy.INPUTS | {
    "Contract": (
        Input("Rider", "Rider", "GMDB", policy.RIDER,
              "Guarantee on death, or at maturity", required=True),
        *policy.CONTRACT,
    ),
}
HEDGE_INPUTS = (
    Input("Lives", "Lives", 1000, Number(LIVES),
          "Like and independent; a whole number", number_format="#,##0", required=True),
    Input("Claim", "Claim", "guarantee", Choice(("guarantee", "benefit")),
          "The part above the account, or the whole benefit", required=True),
)
# fmt: on
ARGUMENTS = f"Rider, {policy.arguments()}"
HEDGE_ARGUMENTS = f"Rider, {policy.arguments(lapse='Lives', options='HedgeOptions')}"
# The outputs that are stressed, with their headings.
FIGURES = {"net": "Net cost", "guarantee": "Guarantee"}
# The names of their values before any stress, and of their aggregated losses under Solvency II.
BASES = {"net": "NetCost", "guarantee": "GuaranteeCost"}
LOSSES = {"net": "NetLoss", "guarantee": "GuaranteeLoss"}


@dataclass(frozen=True)
class Stress:
    label: Content
    source: str
    # The argument `scenarios` of VA_STRESS, in formula form.
    scenario: str


def _built_in(name: str, label: str, source: str) -> Stress:
    """The label's fields are the scenario's shocks, so it cannot misstate them."""
    (scenario,) = BUILT_IN[name]
    words = label.format(**vars(scenario), in_force=-scenario.mass_lapse)
    return Stress(words.replace("-", "\N{MINUS SIGN}"), source, f'"{name}"')


def _solvency(risk: str, label: str, article: int) -> Stress:
    return _built_in(f"Solvency II {risk}", label, f"Solvency II, Article {article}")


# The slides' other stresses nearly repeat Solvency II's, which has none for volatility.
STRESSES = (
    _solvency("equity", "Equity {equity:+.0%}", 169),
    _solvency("rates up", "Interest rates up", 166),
    _solvency("rates down", "Interest rates down", 167),
    _solvency("mortality", "Mortality {mortality:+.0%}", 137),
    _solvency("longevity", "Mortality {mortality:+.0%}", 138),
    _solvency("lapse up", "Lapses {lapse:+.0%}", 142),
    _solvency("lapse down", "Lapses {lapse:+.0%}", 142),
    _solvency("mass lapse", "Mass lapse: policies {in_force:+.0%}", 142),
    _solvency("catastrophe", "Mortality catastrophe", 143),
    *(
        _built_in(each.name, "Volatility {vol:+.0%}", "Krayzler et al. (2014)")
        for each in BUILT_IN["slides"]
        if each.vol
    ),
)
