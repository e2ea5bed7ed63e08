"""Structural analysis that shows its working.

Describe a structure once, in numbers or symbols; then draw it, solve it, work it by hand methods,
put it on sliders and set it as an exercise. x is to the right, y is up, and moments are
anticlockwise, except that end moments M_AB are clockwise.
"""

from importlib import import_module as _import
from typing import TYPE_CHECKING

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
from coursekit.files import example, examples, load
from coursekit.model.loads import Distributed, Force, Misfit, Moment, Settlement, Temperature
from coursekit.model.members import Member
from coursekit.model.supports import Support
from coursekit.model.values import symbols, x
from coursekit.structure import Structure

if TYPE_CHECKING:
    from coursekit.exercises.library import exercise
    from coursekit.exercises.practice import practice
    from coursekit.methods.catalogue import *  # noqa: F403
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
    "beam_table",
    "cantilever_method",
    "castigliano",
    "chart",
    "compare_methods",
    "conjugate_beam",
    "distribution_stepper",
    "envelope",
    "example",
    "examples",
    "exercise",
    "explore",
    "fixed_end_moments",
    "flexibility_matrix",
    "force_method",
    "form_factor",
    "impact",
    "inflection_method",
    "influence_line",
    "least_work",
    "load",
    "moment_distribution",
    "portal_method",
    "practice",
    "reveal",
    "select_beam",
    "shaft",
    "show",
    "slope_deflection",
    "stiffness_method",
    "strain_energy",
    "stress_strain",
    "superposition",
    "sway_modes",
    "symbols",
    "symmetry",
    "table",
    "theme",
    "unit_load",
    "x",
]

# These, and the hand methods, load when they are first used, which keeps the import quick.
_LATER = {
    "distribution_stepper": "widgets.stepper",
    "exercise": "exercises.library",
    "explore": "widgets.explore",
    "practice": "exercises.practice",
    "reveal": "widgets.stepper",
}


def __getattr__(name: str) -> object:
    if name == "thinwalled":
        return _import("coursekit.thinwalled")
    if name not in __all__:
        raise AttributeError(f"module 'coursekit' has no attribute {name!r}")
    return getattr(_import(f"coursekit.{_LATER.get(name, 'methods.catalogue')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
