"""Contract x market x life to value."""

from xlva.pricing.valuation import GMWB_OUTPUTS, OUTPUTS, Valuation

__all__ = ["GMWB_OUTPUTS", "OUTPUTS", "Valuation"]
