"""Cell functions for mortality."""

from xlva.inputs.mortality import read_mortality
from xlva.tabular.cells import check_broadcast, grid
from xlva.udfs.arguments import Age, Mortality, Years
from xlva.udfs.declaration import Result, cell_function
from xlva.udfs.results import spill, table


@cell_function
def VA_SURVIVAL(age: Age, term: Years, mortality: Mortality) -> Result:
    """The probability that a life of that age lives for the term.

    On a select table the life is newly selected.

    >>> VA_SURVIVAL(65, 2, [[65, 0.01], [66, 0.02]])
    0.970200000000
    """
    ages, terms = grid("age", age), grid("term", term)
    check_broadcast(age=ages, term=terms)
    return spill(read_mortality(mortality).survival(ages, terms))


@cell_function
def VA_TABLE(mortality: Mortality) -> Result:
    """A mortality table or law as two columns, age and qx, under a header.

    A select table gives its ultimate rates, an improved table those of its `year`, and a law
    ages 0 to 120.

    >>> VA_TABLE([["Age", "q per mille"], [66, 20], [65, 10]])
    [['age', 'qx'], [65.0, 0.01], [66.0, 0.02]]
    """
    ages, q = read_mortality(mortality).rates()
    return table({"age": ages, "qx": q})
