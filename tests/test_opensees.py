"""Seeded random frames and trusses against OpenSees, an independent solver."""

import random

import numpy as np
import pytest
from structures import assert_close, random_frame, random_truss

import coursekit as ck


@pytest.fixture(scope="module")
def ops():
    try:
        return pytest.importorskip("openseespy.opensees")
    except RuntimeError as error:  # installed, but without the system's BLAS
        pytest.skip(str(error))


def opensees(ops, structure):
    """Displacements, reactions and local end forces."""
    tag = {name: i + 1 for i, name in enumerate(structure.nodes)}
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for name, point in structure.nodes.items():
        ops.node(tag[name], *map(float, point))
        held = structure.supports[name].hold if name in structure.supports else ()
        fixity = [
            int("x" in held),
            int("y" in held),
            int("rotation" in held or structure.is_pin_joint(name)),
        ]
        if any(fixity):
            ops.fix(tag[name], *fixity)
    ops.geomTransf("Linear", 1)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for i, member in enumerate(structure.members.values(), 1):
        release = sum(
            code
            for code, node in zip((1, 2), member.nodes, strict=True)
            if member.joint(node) == "hinge"
        )
        section = float(member.EA), 1.0, float(member.EI or 1)
        ops.element(
            "elasticBeamColumn",
            i,
            *(tag[node] for node in member.nodes),
            *section,
            1,
            "-release",
            release,
        )
        for load in structure.loads_on[member.name]:
            if isinstance(load, ck.Force):
                ratio = load.at / structure.axis(member.name).length
                ops.eleLoad("-ele", i, "-type", "-beamPoint", load.fy, ratio, load.fx)
            else:
                ops.eleLoad("-ele", i, "-type", "-beamUniform", load.qy, load.qx)
    for load in (load for load in structure.loads if load.on in tag):
        ops.load(tag[load.on], *(float(getattr(load, key, 0)) for key in ("fx", "fy", "m")))
    ops.system("BandGeneral")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.integrator("LoadControl", 1.0)
    ops.algorithm("Linear")
    ops.analysis("Static")
    assert ops.analyze(1) == 0
    ops.reactions()
    return (
        [ops.nodeDisp(i) for i in tag.values()],
        [ops.nodeReaction(tag[node]) for node in structure.supports],
        [ops.eleResponse(i + 1, "localForce") for i in range(len(structure.members))],
    )


def frame(seed):
    """A frame with what OpenSees's elastic beam has: EA, hinges, point and uniform loads."""
    chance, plain = random.Random(seed), random_frame(seed, special=False, imposed=False, size=3)
    members, loads = [], [load for load in plain.loads if load.on in plain.nodes]
    for name, member in plain.members.items():
        sizes = [chance.uniform(-9, 9) for _ in range(4)]
        loads.append(ck.Distributed(name, qx=sizes[0], qy=sizes[1], axes="local"))
        # OpenSees releases an end properly under a uniform load only.
        hinged = abs(plain.axis(name).cos) > 0.8 and "Z" not in name and chance.random() < 0.15
        ends = {member.nodes[0]: "hinge"} if hinged else None
        loads += [] if hinged else [ck.Force(name, at=1.3, fx=sizes[2], fy=sizes[3], axes="local")]
        members.append(member.replace(EA=chance.uniform(1e4, 1e6), ends=ends))
    return plain.replace(members=members, loads=loads)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize(
    "make", [frame, lambda seed: random_truss(seed, imposed=False)], ids=["frame", "truss"]
)
def test_agrees_to_nine_digits(ops, make, seed):
    structure = make(seed)
    solution = structure.solve()
    ours = (
        [[part or 0 for part in solution.displacement(node)] for node in structure.nodes],
        [solution.reaction(node) for node in structure.supports],
        [solution.end_forces(name) for name in structure.members],
    )
    for found, expected in zip(ours, opensees(ops, structure), strict=True):
        assert_close(list(np.ravel(found)), list(np.ravel(expected)), 1e-9)
