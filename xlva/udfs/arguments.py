"""The arguments that several functions share, each with its help."""

from typing import Annotated

from xlva.tabular.cells import Cells

Premium = Annotated[Cells, "The single premium."]
Age = Annotated[Cells, "Age at the valuation date. It may be fractional."]
Years = Annotated[Cells, "Years from the valuation date, up to 200."]
Term = Annotated[Cells, 'Years left at the valuation date, or "life".']
Spot = Annotated[Cells, "The index today."]
Strike = Annotated[Cells, "The strike."]
Rate = Annotated[
    Cells, "Interest a year, continuously compounded: one rate, or a range of terms and zero rates."
]
Vol = Annotated[
    Cells,
    "Volatility: one number, or a range of terms and volatilities that each hold up to theirs.",
]
Market = Annotated[
    Cells,
    'Settings such as "model=MMM; eta=5%; y0=20; rate=5%", a range of names and values, or the '
    "result of a function such as VA_MMM.",
]
Mortality = Annotated[
    Cells,
    "A range of ages and q, an SOA table's number or name, settings such as "
    '"law=Gompertz; m=86; b=10", or "none".',
]
RollupRate = Annotated[Cells, "Growth of the guarantee a year. Default 0: return of premium."]
Fee = Annotated[Cells, "The insurer's fee a year, taken from the account. Default 0."]
Lapse = Annotated[
    Cells,
    "The annual probability of surrender, or a range by policy year whose last rate continues. "
    "Default 0.",
]
Options = Annotated[
    Cells,
    'Further terms, as text such as "guarantee=ratchet; account=82000; elapsed=3; '
    'surrender_charges=7% 6% 5%; behaviour=dynamic", or as a range of names and values.',
]
RiderOutput = Annotated[
    Cells,
    "value (default), death, surrender, maturity, contract, guarantee, fees, charges, net, "
    "fair_fee, error, all, cashflows, or another output of VA_PRICE.",
]
OptionOutput = Annotated[Cells, "value (default), delta, gamma or implied_vol."]
Penalty = Annotated[
    Cells, "The share kept of whatever is drawn above the contractual amount. Default 0."
]
Strategy = Annotated[
    Cells, "static (default), optimal, none, or a range of the amounts to draw on each date."
]
