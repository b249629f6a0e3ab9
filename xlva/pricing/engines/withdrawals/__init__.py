"""A grid of account and balance, for the GMWB: static, scheduled and optimal withdrawals."""
