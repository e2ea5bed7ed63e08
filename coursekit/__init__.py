"""Structural analysis that shows its working.

Describe a structure once, in numbers or symbols; then draw it, solve it, work it by hand methods,
put it on sliders and set it as an exercise. x is to the right, y is up, and moments are
anticlockwise, except that end moments M_AB are clockwise.
"""

from coursekit.analysis.solution import Solution
from coursekit.display.chart import chart
from coursekit.display.show import show, table
from coursekit.display.style import theme
from coursekit.display.working import Working
from coursekit.errors import (
    AccuracyWarning,
    CoursekitError,
    LimitError,
    MethodError,
    ModelError,
    UnstableError,
)
from coursekit.exercises.library import exercise
from coursekit.exercises.practice import practice
from coursekit.files import example, examples, load
from coursekit.methods import catalogue as _catalogue
from coursekit.methods.catalogue import *  # noqa: F403
from coursekit.model.loads import Distributed, Force, Misfit, Moment, Settlement, Temperature
from coursekit.model.members import Member
from coursekit.model.supports import Support
from coursekit.model.values import symbols, x
from coursekit.structure import Structure
from coursekit.widgets.explore import explore
from coursekit.widgets.stepper import distribution_stepper, reveal

__version__ = "1.0.0"

__all__ = [
    "AccuracyWarning",
    "CoursekitError",
    "Distributed",
    "Force",
    "LimitError",
    "Member",
    "MethodError",
    "Misfit",
    "ModelError",
    "Moment",
    "Settlement",
    "Solution",
    "Structure",
    "Support",
    "Temperature",
    "UnstableError",
    "Working",
    "chart",
    "distribution_stepper",
    "example",
    "examples",
    "exercise",
    "explore",
    "load",
    "practice",
    "reveal",
    "show",
    "symbols",
    "table",
    "theme",
    "x",
]
__all__ += _catalogue.__all__
