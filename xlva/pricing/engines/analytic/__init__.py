"""Closed forms and quadrature, for death and maturity benefits with static lapses."""
