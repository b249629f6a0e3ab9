"""Cell functions for markets, bonds and options."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

import numpy as np

from xlva.errors import InputError
from xlva.inputs.market_data.markets import market_text, read_market
from xlva.inputs.schedules import read_curve
from xlva.markets import CEV, HWBS, HWMMM, MMM, BlackScholes, Jump
from xlva.markets import Market as Model
from xlva.markets.benchmark import PRICINGS
from xlva.numerics.arrays import Values
from xlva.tabular.cells import Cells, amount, check_broadcast, grid, number_or_zero, word
from xlva.udfs.arguments import Market, OptionOutput, Rate, Spot, Strike, Vol, Years
from xlva.udfs.declaration import Result, cell_function
from xlva.udfs.results import spill

Eta = Annotated[Cells, "The net growth rate of the discounted index, a year."]
NormalisedIndex = Annotated[Cells, "The normalised index today. Volatility today is 1/sqrt(y0)."]
Pricing = Annotated[Cells, "fair (default) or risk_neutral."]
Reversion = Annotated[Cells, "The short rate's speed of mean reversion. It may be 0."]
RateVolatility = Annotated[Cells, "The short rate's volatility."]


@cell_function
def VA_MMM(eta: Eta, y0: NormalisedIndex, rate: Rate, pricing: Pricing = None) -> Result:
    """The minimal market model, as settings text for any market argument.

    >>> VA_MMM(0.05, 20, 0.05)
    'model=MMM; eta=0.05; y0=20; rate=0.05'
    """
    curve, rule = read_curve("rate", rate), word("pricing", pricing, PRICINGS)
    return _texts(
        lambda eta, y0: MMM(eta, y0, curve, rule), eta=grid("eta", eta), y0=grid("y0", y0)
    )


@cell_function
def VA_CEV(
    vol: Annotated[Cells, "The index's volatility today."],
    exponent: Annotated[
        Cells, "From -1 to 0.95. Volatility moves as the index to the power exponent - 1."
    ],
    rate: Rate,
    eta: Annotated[
        Cells,
        "A net growth rate: volatility then follows the discounted index over exp(eta t). "
        "Blank or 0: it follows the index itself.",
    ] = None,
    pricing: Pricing = None,
) -> Result:
    """The modified constant elasticity of variance model, as settings text for any market argument.

    With `eta` and an exponent of 0.5 it is the minimal market model at y0 = 1/vol^2.

    >>> VA_CEV(0.2, 0.25, 0.05)
    'model=CEV; vol=0.2; exponent=0.25; rate=0.05'
    """
    curve, rule = read_curve("rate", rate), word("pricing", pricing, PRICINGS)
    return _texts(
        lambda vol, exponent, eta: CEV(vol, exponent, curve, eta or None, rule),
        vol=grid("vol", vol),
        exponent=grid("exponent", exponent),
        eta=grid("eta", eta, number_or_zero),
    )


@cell_function
def VA_HWMMM(
    eta: Eta,
    y0: NormalisedIndex,
    rate: Rate,
    a: Reversion,
    sigma_r: RateVolatility,
    pricing: Pricing = None,
) -> Result:
    """The minimal market model with Hull-White rates, as settings text for any market argument.

    >>> VA_HWMMM(0.05, 20, 0.05, 0.0151, 0.009)
    'model=HWMMM; eta=0.05; y0=20; rate=0.05; a=0.0151; sigma_r=0.009'
    """
    return _texts(
        partial(HWMMM, rate=read_curve("rate", rate), pricing=word("pricing", pricing, PRICINGS)),
        eta=grid("eta", eta),
        y0=grid("y0", y0),
        a=grid("a", a),
        sigma_r=grid("sigma_r", sigma_r),
    )


@cell_function
def VA_BS(
    vol: Vol,
    rate: Rate,
    drift: Annotated[Cells, "The index's real-world return a year, for actuarial pricing."] = None,
    pricing: Annotated[
        Cells, "risk_neutral (default), or actuarial for the expected loss under the drift."
    ] = None,
) -> Result:
    """The Black-Scholes market, as settings text for any market argument.

    >>> VA_BS(0.2, [[1, 0.012], [5, 0.021]])
    'model=BS; vol=0.2; rate=1:0.012 5:0.021'
    """
    vols, rates = read_curve("vol", vol), read_curve("rate", rate)
    rule = word("pricing", pricing, ("risk_neutral", "fair", "actuarial"))
    return _texts(
        lambda drift: BlackScholes(vols, rates, drift or None, rule),
        drift=grid("drift", drift, number_or_zero),
    )


@cell_function
def VA_HWBS(
    vol: Vol,
    rate: Rate,
    a: Reversion,
    sigma_r: RateVolatility,
    rho: Annotated[Cells, "The correlation of the index with the short rate. Default 0."] = None,
) -> Result:
    """Black-Scholes with Hull-White interest rates, as settings text for any market argument.

    >>> VA_HWBS(0.2923, 0.05, 0.0151, 0.009, 0.1209)
    'model=HWBS; vol=0.2923; rate=0.05; a=0.0151; sigma_r=0.009; rho=0.1209'
    """
    return _texts(
        partial(HWBS, read_curve("vol", vol), read_curve("rate", rate)),
        a=grid("a", a),
        sigma_r=grid("sigma_r", sigma_r),
        rho=grid("rho", rho, number_or_zero),
    )


@cell_function
def VA_JUMP(
    vol: Vol,
    rate: Rate,
    intensity: Annotated[Cells, "The expected number of jumps a year."],
    up: Annotated[Cells, "The size of a jump up: 0.1 is a rise of 10%."],
    down: Annotated[Cells, "The size of a jump down: -0.15 is a fall of 15%."],
    p_up: Annotated[Cells, "The probability that a jump is up."],
) -> Result:
    """Black-Scholes with jumps of two sizes, as settings text for any market argument.

    >>> VA_JUMP(0.2, 0.05, 0.5, 0.1, -0.15, 0.3)
    'model=Jump; vol=0.2; rate=0.05; intensity=0.5; up=0.1; down=-0.15; p_up=0.3'
    """
    return _texts(
        partial(Jump, read_curve("vol", vol), read_curve("rate", rate)),
        intensity=grid("intensity", intensity),
        up=grid("up", up),
        down=grid("down", down),
        p_up=grid("p_up", p_up),
    )


@cell_function
def VA_ZCB(
    term: Years,
    market: Market,
    output: Annotated[Cells, "value (default), yield or index_fraction."] = None,
) -> Result:
    """The price of 1 paid at the term: the fair zero-coupon bond.

    `index_fraction` is the share of the bond's hedge that is held in the index.

    >>> VA_ZCB(30, "model=MMM; eta=5%; y0=20; rate=5%")
    0.0975026266949
    """
    model = read_market(market)
    outputs = {
        "value": model.bond,
        "yield": model.bond_yield,
        "index_fraction": model.index_fraction,
    }
    return spill(outputs[word("output", output, tuple(outputs))](grid("term", term)))


@cell_function
def VA_PUT(
    spot: Spot, strike: Strike, term: Years, market: Market, output: OptionOutput = None
) -> Result:
    """The price of a European put on the index.

    `implied_vol` is the volatility at which VA_BS, on the same rates, gives the same price.

    >>> VA_PUT(100, 130, 10, "model=MMM; eta=5%; y0=20; rate=5%")
    16.6192801975
    """
    return _option("put", spot, strike, term, market, output)


@cell_function
def VA_CALL(
    spot: Spot, strike: Strike, term: Years, market: Market, output: OptionOutput = None
) -> Result:
    """The price of a European call on the index.

    >>> VA_CALL(100, 110, 25, "model=MMM; eta=5%; y0=20; rate=5%")
    83.9660586133
    """
    return _option("call", spot, strike, term, market, output)


@cell_function
def VA_SWAPTION(
    expiry: Annotated[Cells, "Years until the option expires and the swap starts."],
    tenor: Annotated[Cells, "The swap's length in whole years."],
    strike: Annotated[Cells, "The fixed rate, paid once a year."],
    market: Market,
    kind: Annotated[Cells, "payer (default) or receiver."] = None,
) -> Result:
    """The price of a European swaption on a notional of 1, under an HWBS market.

    >>> VA_SWAPTION(5, 10, 0.04, "model=HWBS; vol=20%; rate=3%; a=0.0151; sigma_r=0.9%")
    0.0266417585
    """
    terms = {
        "expiry": grid("expiry", expiry),
        "tenor": grid("tenor", tenor),
        "strike": grid("strike", strike),
    }
    check_broadcast(**terms)
    model = read_market(market)
    if not isinstance(model, HWBS):
        raise InputError(f"market is model={model.model}, which has no swaptions. Use model=HWBS.")
    return spill(model.swaption(**terms, kind=word("kind", kind, ("payer", "receiver"))))


def _option(
    kind: str, spot: Cells, strike: Cells, term: Cells, market: Cells, output: Cells
) -> Result:
    terms = {
        "spot": grid("spot", spot, amount),
        "strike": grid("strike", strike, amount),
        "term": grid("term", term),
    }
    check_broadcast(**terms)
    model, wanted = read_market(market), word("output", output, _OPTION_OUTPUTS)
    if wanted == "value":
        return spill(getattr(model, kind)(**terms))
    return spill(getattr(model, wanted)(**terms, kind=kind))


_OPTION_OUTPUTS = ("value", "delta", "gamma", "implied_vol")


def _texts(model: Callable[..., Model], **grids: Values) -> Result:
    """The settings text of each model in a grid of them."""
    check_broadcast(**grids)
    text = np.vectorize(lambda **values: market_text(model(**values)), otypes=[object])
    return text(**grids).tolist()
