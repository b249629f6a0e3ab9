"""Interest rate curves from files."""

import datetime
from collections.abc import Mapping

from xlva.inputs.market_data.curve_files import read_par_yields, read_zero_curve
from xlva.inputs.market_data.curve_layouts import Reading
from xlva.markets import Curve
from xlva.tabular.files.reading import FilePath


def zero_curve(
    path: FilePath,
    currency: str | None = None,
    *,
    volatility_adjustment: bool = False,
    date: datetime.date | str | None = None,
    column: str | None = None,
    compounding: str | None = None,
    sheet: str | None = None,
    per: int | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    columns: str | Mapping[str, str] | None = None,
) -> Curve:
    """Continuously compounded zero rates from a file, ready to be a market's `rate`.

    `currency` is a currency or country of EIOPA's workbook. Other files hold terms and rates, whose
    `compounding` is "continuous", "annual", "semiannual", "quarterly" or "monthly". `columns`
    says what headings mean, as in "LAUFZEIT:term, ZINS:rate".
    """
    reading = Reading(currency or column, date, sheet, per, dates, decimal, columns)
    return read_zero_curve(path, reading, compounding, adjusted=volatility_adjustment)


def par_yields(
    path: FilePath,
    date: datetime.date | str | None = None,
    *,
    column: str | None = None,
    sheet: str | None = None,
    per: int | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    columns: str | Mapping[str, str] | None = None,
) -> Curve:
    """Par yields as decimals, from the US Treasury's daily file or a file of terms and yields.

    `date` is by default the newest. These are not zero rates: `fit_curve` makes those from them.
    """
    return read_par_yields(path, Reading(column, date, sheet, per, dates, decimal, columns))
