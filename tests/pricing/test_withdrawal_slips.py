import pytest

from xlva import InputError
from xlva.udfs import VA_GMWB

MARKET = "model=BS; vol=0.2; rate=0.05"


@pytest.mark.parametrize("strategy", ["static", "optimal"])
def test_without_interest_no_fee_is_fair(strategy):
    with pytest.raises(InputError, match="fair_fee does not exist"):
        VA_GMWB(100, 30, "model=BS; vol=0.1441; rate=0", 0, 0.1, strategy, "", "fair_fee")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"options": "annual_amount=7%"}, "a percentage, but must be an amount"),
        ({"options": "annual_amount=0.07"}, "money, not a share .* enter 7000"),
        ({"strategy": "10% 20%"}, "percentages"),
        ({"market": "model=MMM; eta=0.05; y0=1e8; rate=0"}, "the limit is 1,500"),
    ],
)
def test_slips_are_refused(arguments, reason):
    with pytest.raises(InputError, match=reason):
        VA_GMWB(**{"premium": 100_000, "term": 3, "market": MARKET} | arguments)
