"""Cell functions that fit models to data."""

from typing import Annotated

import numpy as np

from xlva.api import fits
from xlva.calibration import Fit
from xlva.inputs.mortality import read_mortality
from xlva.inputs.mortality.improvements import read_optional_mortality
from xlva.markets import Curve
from xlva.tabular.cells import Cells, word
from xlva.udfs.arguments import Mortality
from xlva.udfs.declaration import Result, cell_function
from xlva.udfs.results import spill, table

CHART_ROWS = 120

History = Annotated[
    Cells,
    "Dates and index levels, in either order and at any spacing, with any columns headed Dividend "
    'and Rate. A cell over them may hold settings, such as "dates=dmy".',
]
HistoryRate = Annotated[
    Cells,
    "The fitted market's rate. It also discounts the levels, unless they have a Rate column or "
    'are headed "Discounted index". Default: the last in that column, or 0.',
]
MarketSoFar = Annotated[
    Cells, "A rate, zero rates, a market, or another fit's settings. This fit's settings join them."
]
FromAge = Annotated[Cells, "The first age to use. Default 40, or the table's first."]
ToAge = Annotated[Cells, "The last age to use. Default 95, or the table's last."]
FitOutput = Annotated[
    Cells,
    "all (default), settings, fitted, chart, status, or one figure by its name. Add _error to "
    "a parameter's name for its standard error.",
]


@cell_function
def VA_FIT_MMM(
    history: History,
    rate: HistoryRate = None,
    method: Annotated[Cells, "variation (default), trend or likelihood."] = None,
    output: FitOutput = None,
) -> Result:
    """Fits the minimal market model's eta and y0 to the history of an index.

    `y0` is the state at the last date. The trend method ignores volatility, so compare it with
    the other two.

    >>> VA_FIT_MMM([[2015, 2016, 2017, 2018, 2019, 2020, 2021, 2022, 2023, 2024],
    ...             [100, 117, 104, 126, 110, 138, 121, 152, 131, 168]], 0, "trend", "eta")
    0.0452306375963
    """
    return _report(fits.fit_mmm(_no_path(history), rate, method), output)


@cell_function
def VA_FIT_CEV(history: History, rate: HistoryRate = None, output: FitOutput = None) -> Result:
    """Fits the CEV model's exponent, eta and vol to the history of an index, by maximum likelihood.

    `vol` is that of the last date. The minimal market model has an exponent of 0.5, and a small
    `mmm_p_value` says that the history rejects it.

    >>> VA_FIT_CEV([[2013, 2014, 2015, 2016, 2017, 2018, 2019, 2020, 2021, 2022, 2023, 2024],
    ...             [100, 108, 125, 143, 150, 166, 171, 217, 193, 183, 161, 175]], 0, "exponent")
    0.594...
    """
    return _report(fits.fit_cev(_no_path(history), rate), output)


@cell_function
def VA_FIT_BS(history: History, rate: HistoryRate = None, output: FitOutput = None) -> Result:
    """Fits Black-Scholes's vol and drift to the history of an index, by maximum likelihood.

    >>> VA_FIT_BS([[2020, 100], [2021, 117], [2022, 104], [2023, 126], [2024, 110]], 0, "vol")
    0.151258248118
    """
    return _report(fits.fit_bs(_no_path(history), rate), output)


@cell_function
def VA_FIT_GOMPERTZ(
    mortality: Mortality, from_age: FromAge = None, to_age: ToAge = None, output: FitOutput = None
) -> Result:
    """Fits Gompertz's modal age m and dispersion b to a mortality table.

    >>> VA_FIT_GOMPERTZ([[60, 0.0078], [61, 0.0086], [62, 0.0095], [63, 0.0105]], 0, 0, "m")
    86.0474237672
    """
    return _report(fits.fit_gompertz(read_mortality(mortality), from_age, to_age), output)


@cell_function
def VA_FIT_IMPROVEMENT(
    data: Annotated[
        Cells,
        "Years beside the ratio of mortality to the first year's, or a table of q by age and year.",
    ],
    mortality: Annotated[
        Cells, "Today's Gompertz law, or a table to fit one to. Default: the table's last year."
    ] = None,
    from_age: FromAge = None,
    to_age: ToAge = None,
    output: FitOutput = None,
    options: Annotated[Cells, 'Such as "k=0.5" or "gamma=1.5%", to hold that parameter.'] = None,
) -> Result:
    """Fits k, gamma and sigma of random mortality improvement, by maximum likelihood.

    A few decades of data may not tell k from gamma. Hold one of them in `options`.

    >>> VA_FIT_IMPROVEMENT([[2015, 2016, 2017, 2018, 2019, 2020, 2021, 2022, 2023],
    ...     [1, 0.99, 0.98, 0.97, 0.94, 0.91, 0.89, 0.88, 0.87]], 0, 0, 0, "gamma")
    0.021226...
    """
    today = read_optional_mortality(mortality)
    fit = fits.fit_improvement(_no_path(data), today, from_age, to_age, options=options)
    return _report(fit, output)


@cell_function
def VA_FIT_CURVE(
    quotes: Annotated[
        Cells,
        "Terms such as 6M or 10, beside deposit rates, swap rates or par yields. A third column "
        "may say deposit or swap.",
    ],
    market: MarketSoFar = None,
    options: Annotated[
        Cells, 'Such as "frequency=2; unit=percent". Default: annual coupons.'
    ] = None,
    output: FitOutput = None,
) -> Result:
    """Finds the zero rates that match deposits and swaps, or par yields, exactly.

    The output `rate` is two columns of terms and zero rates, for VA_MMM, VA_BS or VA_HWBS.

    >>> VA_FIT_CURVE([["6M", 0.03], ["1Y", 0.032], ["5Y", 0.035]], 0, 0, "rate")
    [[0.5, 0.0297772249875], [1.0, 0.0314986670594], [5.0, 0.0345049976736]]
    """
    return _report(fits.fit_curve(_no_path(quotes), market, options=options), output)


@cell_function
def VA_FIT_HW(
    swaptions: Annotated[
        Cells,
        "Columns Expiry, Tenor and one of Black vol, Normal vol and Price, with any Strike and "
        "Kind; or a matrix with expiries down and tenors across.",
    ],
    market: MarketSoFar,
    options: Annotated[
        Cells, 'Such as "quoted=black; shift=2%", "quoted=normal; unit=bp", or "a=0.03" to hold a.'
    ] = None,
    output: FitOutput = None,
) -> Result:
    """Fits Hull-White's a and sigma_r to European swaptions, on the market's rate.

    >>> VA_FIT_HW([[1, 5, 0.0075], [10, 10, 0.006]], 0.03, "quoted=normal", "sigma_r")
    0.008045...
    """
    return _report(fits.fit_hw(_no_path(swaptions), market, options=options), output)


@cell_function
def VA_FIT_VOL(
    implied: Annotated[Cells, "Terms, beside the implied volatilities of options on the index."],
    market: MarketSoFar = None,
    options: Annotated[Cells, '"unit=percent" or "unit=decimal", if that is not clear.'] = None,
    output: FitOutput = None,
) -> Result:
    """Finds the piecewise volatility of the index that matches implied volatilities exactly.

    It is net of the rate's share if the market has a, sigma_r and rho, so fit those first.

    >>> VA_FIT_VOL([[1, 0.2], [2, 0.22]], 0, 0, "vol")
    [[1.0, 0.2], [2.0, 0.238327505756]]
    """
    return _report(fits.fit_vol(_no_path(implied), market, options=options), output)


@cell_function
def VA_FIT_RHO(history: History, market: MarketSoFar = None, output: FitOutput = None) -> Result:
    """The correlation of the index's log returns with changes in the short rate.

    >>> VA_FIT_RHO([["Year", "Level", "Rate"], [2020, 100, 0.01], [2021, 117, 0.02],
    ...     [2022, 104, 0.03], [2023, 126, 0.05], [2024, 110, 0.04]], 0, "rho")
    0.739128291739
    """
    return _report(fits.fit_rho(_no_path(history), market), output)


def _no_path(cells: Cells) -> Cells:
    """A script's text is a file's path, but no cell may read a file."""
    return [[cells]] if isinstance(cells, str) else cells


def _report(fit: Fit, output: Cells) -> Result:
    """The tables show a fit's fault in their first row. Any other output is then an error."""
    errors = [f"{name}_error" for name, x in fit.parameters.items() if not isinstance(x, Curve)]
    names = ("all", "settings", "fitted", "chart", "status", *fit.parameters, *errors, *fit.quality)
    match word("output", output, names):
        case "all":
            return [["name", "value", "standard_error"], *fit.rows()]
        case "status":
            return fit.status
        case "settings":
            return fit.settings
        case "fitted":
            return table(fit.columns)
        case "chart":  # A range of fixed size can then hold it, however long the data is.
            rows = np.linspace(0, len(fit.columns["fitted"]) - 1, CHART_ROWS).round().astype(int)
            return table({name: values[rows] for name, values in fit.columns.items()})
        case name if isinstance(figure := fit[name], Curve):
            return [list(point) for point in zip(figure.terms, figure.values, strict=True)]
    return spill(figure)
