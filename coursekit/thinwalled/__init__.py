"""Thin-walled sections and non-uniform torsion, after Vlasov and Benscoter.

A section lies in the x–y plane and z runs along the member. Twist θ and torque are right-handed
about z. A fibre moves along z by −ωΨ, the bimoment is B = −EIωΨ', and its stress is σ = Bω/Iω.
"""

from coursekit.thinwalled.beam import Beam, Segment
from coursekit.thinwalled.derived import derivation
from coursekit.thinwalled.element import CubicElement, Element
from coursekit.thinwalled.frame import Frame, curved_beam
from coursekit.thinwalled.loads import Bimoment, DistributedBimoment, DistributedTorque, Torque
from coursekit.thinwalled.member_pictures import compare
from coursekit.thinwalled.members import Force, LineLoad, Member
from coursekit.thinwalled.section import Section
from coursekit.thinwalled.shapes import angle, box, channel, core, i_section, z_section

__all__ = [
    "Beam",
    "Bimoment",
    "CubicElement",
    "DistributedBimoment",
    "DistributedTorque",
    "Element",
    "Force",
    "Frame",
    "LineLoad",
    "Member",
    "Section",
    "Segment",
    "Torque",
    "angle",
    "box",
    "channel",
    "compare",
    "core",
    "curved_beam",
    "derivation",
    "i_section",
    "z_section",
]
