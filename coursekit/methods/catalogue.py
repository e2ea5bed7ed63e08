"""The public hand methods. What is listed here is in `ck`, and may be used in an exercise."""

from coursekit.methods.fixed_end import fixed_end_moments
from coursekit.methods.slope_deflection import slope_deflection

__all__ = [
    "fixed_end_moments",
    "slope_deflection",
]
