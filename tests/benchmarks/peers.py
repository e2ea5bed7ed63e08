"""coursekit beside each peer, in one run, with the answers compared.

python tests/benchmarks/peers.py [NAME ...]      needs the "peers" extra
"""

import io
import itertools
import re
import subprocess
import sys

import matplotlib
import numpy as np
import sympy as sp
from frames import BAY, EA, EI, STOREY, H, W, end_forces, portal, tower
from sympy.core.cache import clear_cache
from timing import header, ms, race, row

import coursekit as ck
from coursekit.analysis import algebra

matplotlib.use("agg")


def large_frame(bays=30, storeys=100):
    import openseespy.opensees as ops

    def theirs():
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        wide = bays + 1
        for n in range(wide * (storeys + 1)):
            ops.node(n, BAY * (n % wide), STOREY * (n // wide))
        for n in range(wide):
            ops.fix(n, 1, 1, 1)
        ops.geomTransf("Linear", 1)
        columns = [(n - wide, n) for n in range(wide, wide * (storeys + 1))]
        beams = [(n - 1, n) for _, n in columns if n % wide]
        for n, (first, second) in enumerate(columns + beams):
            ops.element("elasticBeamColumn", n, first, second, EA, 1.0, EI, 1)
        ops.timeSeries("Constant", 1)
        ops.pattern("Plain", 1, 1)
        for n in range(len(columns), len(columns) + len(beams)):
            ops.eleLoad("-ele", n, "-type", "-beamUniform", -W)
        for j in range(1, storeys + 1):
            ops.load(j * wide, H, 0.0, 0.0)
        ops.system("BandSPD")
        ops.numberer("RCM")
        ops.constraints("Plain")
        ops.integrator("LoadControl", 1.0)
        ops.algorithm("Linear")
        ops.analysis("Static")
        ops.analyze(1)
        return [ops.eleResponse(n, "localForce") for n in range(len(columns) + len(beams))]

    return "OpenSeesPy", 1, race(lambda: end_forces(tower(bays, storeys)), theirs, 31)


def anastruct_portal(w=W):
    from anastruct import SystemElements

    system = SystemElements(EA=EA, EI=EI)
    for ends in itertools.pairwise([[0, 0], [0, STOREY], [BAY, STOREY], [BAY, 0]]):
        system.add_element(list(ends))
    system.add_support_fixed([1, 4])
    system.q_load(-w, 2, direction="y")
    system.point_load(2, Fx=H)
    system.solve()
    return system


def end_moments(system):
    return [abs(node.Tz) for e in system.element_map.values() for node in (e.node_1, e.node_2)]


def portal_frame():
    def ours():
        return [abs(m) for forces in end_forces(portal()) for m in (forces.m1, forces.m2)]

    return "anaStruct", 1, race(ours, lambda: end_moments(anastruct_portal()), 101)


def influence_line():
    import pycba

    def ours():
        bridge = ck.Structure(
            {"A": 0, "B": 20, "C": 50, "D": 70},
            [ck.Member(name, EI=EI) for name in ("AB", "BC", "CD")],
            {"A": "pin", "B": "roller", "C": "roller", "D": "roller"},
        )
        return ck.influence_line(bridge, "moment", "BC", 15)(np.linspace(0, 70, 701))

    def theirs():
        lines = pycba.InfluenceLines([20, 30, 20], EI, [-1, 0] * 4)
        lines.create_ils(step=0.1)
        return lines.get_il(35, "M")[1]

    return "PyCBA", 0.01, race(ours, theirs, 7, batch=0.1)


def symbolic_beam(spans=12):
    from sympy.physics.continuum_mechanics.beam import Beam

    L, w, E, I = ck.symbols("L w E I")

    def forget():
        clear_cache()
        for cache in (algebra._tidy, algebra._factors, algebra._powers, algebra._monomial):
            cache.cache_clear()

    def ours():
        forget()
        members = [ck.Member(f"m{i}", (i, i + 1), EI=E * I) for i in range(spans)]
        loads = [ck.Distributed(member.name, qy=-w) for member in members]
        supports = dict.fromkeys(range(spans + 1), "roller") | {0: "pin"}
        solution = ck.Structure({i: i * L for i in supports}, members, supports, loads).solve()
        curves = [solution.deflection(member.name) for member in members]
        return [solution.reaction(i).fy for i in supports] + [c.subs(ck.x, L / 2) for c in curves]

    def theirs():
        forget()
        beam, reactions = Beam(spans * L, E, I), sp.symbols(f"R:{spans + 1}")
        for i, reaction in enumerate(reactions):
            beam.apply_load(reaction, i * L, -1)
        beam.apply_load(-w, 0, 0, end=spans * L)
        beam.bc_deflection = [(i * L, 0) for i in range(spans + 1)]
        beam.solve_for_reaction_loads(*reactions)
        curve = beam.deflection()
        middles = [curve.subs(beam.variable, i * L + L / 2) for i in range(spans)]
        return [beam.reaction_loads[reaction] for reaction in reactions] + middles

    numbers = {L: 5, w: 2, E: 3, I: 7}
    results = race(ours, theirs, 5)
    return "SymPy Beam", 0.2, [(t, [float(v.subs(numbers)) for v in vs]) for t, vs in results]


def slider_move():
    """All five of our panels against one of anaStruct's; the answers are those on our labels."""
    from matplotlib import pyplot

    explorer = ck.explore(portal(w=ck.symbols("w")), w=(0, 40))
    our_loads, their_loads = itertools.count(1), itertools.count(1)

    def ours():
        explorer.sliders["w"].value = next(our_loads)

    def theirs():
        system = anastruct_portal(next(their_loads))
        figure = system.show_bending_moment(show=False, figsize=(6, 4))
        figure.savefig(io.BytesIO(), format="png")
        pyplot.close(figure)
        return [float(f"{moment:.4g}") for moment in end_moments(system)]

    (ours_took, _), (theirs_took, moments) = race(ours, theirs, 25)
    labels = [float(text) for text in re.findall(r">−?([\d.]+)<", explorer.picture)]
    drawn = [min(labels, key=lambda label: abs(label - moment)) for moment in moments]
    return "anaStruct", 0.1, [(ours_took, drawn), (theirs_took, moments)]


def importing():
    def run(name):
        return lambda: subprocess.run([sys.executable, "-c", f"import {name}"], check=True) and None

    return "anaStruct", 1, race(run("coursekit"), run("anastruct"), 9)


RACES = [large_frame, portal_frame, influence_line, symbolic_beam, slider_move, importing]

if __name__ == "__main__":
    header("Work", "Peer", "coursekit", "Peer's time", "Ratio", "Target", "Answers differ by")
    for job in (job for job in RACES if job.__name__ in sys.argv or len(sys.argv) == 1):
        peer, target, ((ours, found), (theirs, expected)) = job()
        gap = (
            0
            if found is None
            else np.abs(np.subtract(found, expected)).max() / np.abs(expected).max()
        )
        shown = "" if found is None else f"{gap:.0e}"
        row(job.__name__, peer, ms(ours), ms(theirs), f"{ours / theirs:.2g}", target, shown)
        assert gap < 1e-6, "the answers disagree"
