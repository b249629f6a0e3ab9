"""Cell functions that explain and identify."""

from importlib.metadata import version
from typing import Annotated

from xlva.cautions import gathering_cautions
from xlva.errors import InputError
from xlva.tabular.cells import Cells, choose, key, rows_of
from xlva.udfs.declaration import FUNCTIONS, CellFunction, Result, cell_function


@cell_function
def VA_CHECK(
    name: Annotated[Cells, 'The function to try, such as "VA_GMDB".'],
    *arguments: Annotated[Cells, "That function's arguments, in order."],
) -> Result:
    """Gives "OK", the reason why that call is an error, or "Caution: ..." where it gives a figure
    that is probably not the one meant.

    >>> VA_CHECK("VA_ZCB", 10, "model=BS; vol=20; rate=5%")
    'market: vol is 20 but must be above 0% and below 200%. For 20%, enter 0.2 or 20%.'
    """
    try:
        with gathering_cautions() as cautions:
            _function(name).call_with(arguments)
    except InputError as error:
        return str(error)
    return f"Caution: {' '.join(cautions)}" if cautions else "OK"


@cell_function
def VA_VERSION() -> Result:
    """The version of xlva that is calculating.

    >>> VA_VERSION()
    '0.1.0'
    """
    return version("xlva")


def _function(name: Cells) -> CellFunction:
    spelled = rows_of("name", name)[0][0]
    if isinstance(spelled, str) and not key(spelled).startswith("va"):
        spelled = f"VA_{spelled}"
    return FUNCTIONS[choose("name", spelled, FUNCTIONS)]
