"""Many policies at once, each with its own terms."""

from xlva.pricing.engines.tables.engine import value_policies
from xlva.pricing.engines.tables.policies import BASES, FIGURES, Policies, SharedTerms, Values

__all__ = ["BASES", "FIGURES", "Policies", "SharedTerms", "Values", "value_policies"]
