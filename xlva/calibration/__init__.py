"""Fits of models to data: plain arrays in, a `Fit` out."""

from xlva.calibration.cev import fit_cev
from xlva.calibration.curves import fit_curve
from xlva.calibration.equity import fit_bs, fit_rho, fit_vol
from xlva.calibration.fit import Fit
from xlva.calibration.mmm import METHODS, fit_mmm
from xlva.calibration.mortality import fit_gompertz, fit_improvement
from xlva.calibration.swaptions import fit_hw

__all__ = [
    "METHODS",
    "Fit",
    "fit_bs",
    "fit_cev",
    "fit_curve",
    "fit_gompertz",
    "fit_hw",
    "fit_improvement",
    "fit_mmm",
    "fit_rho",
    "fit_vol",
]
