"""The analytic engine's prices, tabulated once for a whole book."""
