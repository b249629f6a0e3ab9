"""The GMWB: static, scheduled and optimal withdrawals."""

from xlva.pricing.engines.withdrawals.solution import Solution
from xlva.pricing.engines.withdrawals.valuation import GMWB_OUTPUTS, GMWBValuation

__all__ = ["GMWB_OUTPUTS", "GMWBValuation", "Solution"]
