"""The public hand methods. What is listed here may be used in an exercise file."""

from coursekit.methods.approximate.combined import (
    cantilever_method,
    inflection_method,
    portal_method,
)
from coursekit.methods.beams.conjugate import conjugate_beam
from coursekit.methods.beams.selection import select_beam
from coursekit.methods.beams.superposing import superposition
from coursekit.methods.beams.table import beam_table
from coursekit.methods.comparison import compare_methods
from coursekit.methods.distribution.method import moment_distribution
from coursekit.methods.fixed_end import fixed_end_moments
from coursekit.methods.flexibility.force_method import force_method
from coursekit.methods.flexibility.least_work import least_work
from coursekit.methods.flexibility.movement import castigliano, flexibility_matrix, unit_load
from coursekit.methods.influence.envelopes import envelope
from coursekit.methods.influence.line import influence_line
from coursekit.methods.slope_deflection.method import slope_deflection
from coursekit.methods.stiffness.method import stiffness_method
from coursekit.methods.stored_energy.blows import impact
from coursekit.methods.stored_energy.by_member import strain_energy
from coursekit.methods.stored_energy.shafts import shaft
from coursekit.methods.stored_energy.shear_form import form_factor
from coursekit.methods.stored_energy.specimen import stress_strain
from coursekit.methods.sway_count import sway_modes
from coursekit.methods.symmetry.recombining import symmetry

__all__ = [
    "beam_table",
    "cantilever_method",
    "castigliano",
    "compare_methods",
    "conjugate_beam",
    "envelope",
    "fixed_end_moments",
    "flexibility_matrix",
    "force_method",
    "form_factor",
    "impact",
    "inflection_method",
    "influence_line",
    "least_work",
    "moment_distribution",
    "portal_method",
    "select_beam",
    "shaft",
    "slope_deflection",
    "stiffness_method",
    "strain_energy",
    "stress_strain",
    "superposition",
    "sway_modes",
    "symmetry",
    "unit_load",
]
