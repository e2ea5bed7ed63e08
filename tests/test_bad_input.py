"""Every refusal names the item and the cause, and nothing is silently dropped."""

import copy
import pickle

import pytest
import sympy as sp
from structures import random_frame

import coursekit as ck
from coursekit import Distributed, Force, Member, Moment, Settlement, Structure, Support

BEAM = Structure({"A": 0, "B": 4}, [Member("AB", EI=100)], {"A": "pin", "B": "roller"})
BAR = BEAM.replace(members=[Member("AB", EA=100)])
HELD = BEAM.replace(supports={"A": "fixed", "B": "pin"})


def hinged(nodes, supports, **keys):
    return Structure(
        nodes,
        [Member("AB", EI=1, ends={"B": "hinge"}, **keys), Member("BC", EI=1, **keys)],
        supports,
    )


PINS = {"A": "pin", "C": "pin"}
MECHANISMS = {
    "no supports": (BEAM.replace(supports={}), "no supports"),
    "parallel reactions": (
        BEAM.replace(supports={"A": "roller", "B": "roller"}),
        "A and B move right",
    ),
    "concurrent reactions": (BEAM.replace(supports={"A": "pin", "B": Support("x")}), "B moves up"),
    "turned roller in line": (
        BEAM.replace(supports={"A": "pin", "B": Support("roller", angle=90)}),
        "B moves",
    ),
    "hinges in line": (hinged({"A": 0, "B": 3, "C": 7}, PINS), "B moves up"),
    "hinges in a sloping line": (
        hinged({"A": (0, 0), "B": (0.3, 0.7), "C": (0.9, 2.1)}, PINS),
        "B moves",
    ),
    "the same with EA": (
        hinged({"A": (0, 0), "B": (0.3, 0.7), "C": (0.9, 2.1)}, PINS, EA=1e9),
        "B moves",
    ),
    "in line by surds": (
        hinged({"A": (0, 0), "B": ("L", "sqrt(3)*L"), "C": ("sqrt(3)*L", "3*L")}, PINS),
        "B moves",
    ),
    "two sliders": (
        HELD.replace(members=[Member("AB", EI=1, ends={"A": "slider", "B": "slider"})]),
        "slider at both",
    ),
    "a loose bar": (BAR.replace(supports={"A": "pin"}), "B moves up"),
    "a stiff mechanism on a soft base": (
        Structure(
            {"A": (0, 0), "B": (1, 3), "C": (5, 3.7)},
            [Member("AB", EI=1e-3, EA=1, ends={"B": "hinge"}), Member("BC", EI=1e12, EA=1e13)],
            {"A": "fixed"},
        ),
        "C moves",
    ),
}


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("name", MECHANISMS)
def test_a_mechanism_is_named_and_drawn(name, exact):
    structure, words = MECHANISMS[name]
    with pytest.raises(ck.UnstableError, match=words) as refusal:
        structure.solve(exact)
    assert "Mechanism" in refusal.value.picture.svg()


def test_three_hinges_just_out_of_line_stand():
    arch = hinged({"A": (0, 0), "B": (4, 1e-4), "C": (8, 0)}, PINS).with_loads(Force("B", fy=-1))
    assert arch.solve().reaction("A").fx == pytest.approx(2e4)


REFUSALS = [
    (lambda: Member("AB", Ei=1), "Did you mean 'EI'"),
    (lambda: Force("A", Fy=1), "Did you mean 'fy'"),
    (lambda: Force("A"), "no size"),
    (lambda: BEAM.replace(suports={}), "Did you mean 'supports'"),
    (lambda: BEAM.replace(supports={"A": "fixd"}), "node A.*Did you mean 'fixed'"),
    (lambda: BEAM.replace(supports={"a": "pin"}), "Did you mean 'A'"),
    (lambda: BEAM.replace(members=[Member("AC", EI=1)]), "no node 'C'"),
    (lambda: BEAM.replace(members=[Member("AB"), Member("AB")]), "used twice"),
    (lambda: BEAM.replace(members=[Member("AB", EI=1, ends={"C": "hinge"})]), "no end 'C'"),
    (lambda: BEAM.replace(nodes={"A": 0, "B": 0}), "AB has no length"),
    (lambda: BEAM.replace(nodes={"A": "L", "B": "2*L/2"}), "AB has no length"),
    (lambda: BEAM.replace(nodes={"A": 0, "B": 1, "C": 2}), "No member reaches node C"),
    (lambda: BEAM.replace(nodes={"A": 0, "B": float("nan")}), "Node B.*not a finite"),
    (lambda: BEAM.replace(nodes={"A": 0, "B": "x"}), "Node B"),
    (lambda: BEAM.replace(units="kN"), "a force and a length"),
    (lambda: Structure({"1": 0, "11": 1, "111": 2}, [Member("1111")]), "ambiguous"),
    (lambda: Member("AB", EI=0), "greater than zero"),
    (lambda: Member("AB", EI="-EI"), "greater than zero"),
    (lambda: Member("AB", EI=float("inf")), "not a finite"),
    (lambda: Member("AB", EI=True), "not a value"),
    (lambda: Member("AB", E=1), "neither I nor A"),
    (lambda: Member("AB", EI=1, E=1, I=1), "both EI and I"),
    (lambda: Member("AB", k=1, EA=1), "is a spring"),
    (lambda: Member("AB", GAs=1), "no EI"),
    (lambda: Member("AB", EI="1,5"), "ambiguous"),
    (lambda: Member("AB", EI="L/3EI"), "ambiguous"),
    (lambda: Member("AB", EI="__import__('os')"), "cannot read"),
    (lambda: Member("AB", EI="200 furlongs"), "no unit 'furlongs'"),
    (lambda: BEAM.replace(members=[Member("AB", EI="100*(1 - x/3)")]), "falls to zero"),
    (lambda: BEAM.replace(members=[Member("AB", E="200 GPa", I=1)]), "has none"),
    (
        lambda: BEAM.replace(members=[Member("AB", EI="2 kN")], units="kN, m"),
        "AB, EI.*cannot be converted",
    ),
    (lambda: BEAM.replace(nodes={"A": 0, "B": "4m"}, units="kN, m"), "ambiguous"),
    (lambda: Support("pin", ky=1), "could do nothing"),
    (lambda: Support(), "holds nothing"),
    (lambda: BEAM.with_loads(Force("BA", at=1, fy=1)), "Did you mean 'AB'"),
    (lambda: BEAM.with_loads(Force("AB", fy=1)), "needs at"),
    (lambda: BEAM.with_loads(Force("A", at=1, fy=1)), "is a node"),
    (lambda: BEAM.with_loads(Force("AB", at=4.001, fy=1)), "off the member"),
    (lambda: BEAM.with_loads(Force("AB", at="-a", fy=1)), "off the member"),
    (lambda: BEAM.with_loads(Force("AB", at="4 + a", fy=1)), "off the member"),
    (lambda: BEAM.with_loads(Distributed("AB", qy=1, start=3, end=1)), "no extent"),
    (lambda: BEAM.with_loads(Distributed("A", qy=1)), "is a node"),
    (lambda: BEAM.with_loads(Distributed("AB", qy="1/x")), "not a finite"),
    (lambda: BAR.with_loads(Distributed("AB", qy=1)), "pin-ended bar"),
    (lambda: BAR.with_loads(Force("AB", at=1, fy=1)), "pin-ended bar"),
    (lambda: BAR.with_loads(Moment("A", 1)), "hinged at A"),
    (lambda: BEAM.with_loads(Settlement("B", dx=0.1, dy=0.1)), "leaves x free"),
    (lambda: BEAM.with_loads(Settlement("A", rotation=0.1)), "leaves rotation free"),
    (lambda: ck.Temperature("AB", alpha=1, top=1), "top, bottom and depth"),
    (lambda: HELD.with_loads(ck.Misfit("AB", 0.01)).solve(), "AB has no EA"),
    (lambda: HELD.with_loads(Settlement("B", dx="delta")).solve(), "AB has no EA"),
    (lambda: ck.example("knee-frame").subs(l=3), "Did you mean 'L'"),
    (lambda: ck.example("knee-frame").subs(EI=-3), "greater than zero"),
    (lambda: ck.example("knee-frame").solve().reaction("B"), "no support"),
    (lambda: ck.example("knee-frame").solve().end_moment("A", "C"), "No member joins"),
    (lambda: ck.example("knee-frame").solve().extremes("moments"), "Did you mean 'moment'"),
    (lambda: ck.example("knee-farme"), "Did you mean 'knee-frame'"),
]


@pytest.mark.parametrize(("make", "words"), REFUSALS, ids=[words for _, words in REFUSALS])
def test_a_refusal_names_its_cause(make, words):
    with pytest.raises(ck.ModelError, match=words):
        make()


@pytest.mark.parametrize(
    "formula",
    [
        "9**9**9**9",
        "1e999",
        "(" * 200 + "1" + ")" * 200,
        "a+" * 900 + "a",
        "((a+b+c)^20)^20",
        "exp(exp(exp(9)))",
        "-" * 900 + "1",
        "L^0.123456789",
    ],
)
def test_a_formula_past_the_limits_is_refused(formula):
    with pytest.raises(ck.LimitError):
        Member("AB", EI=formula)


def continuous(spans, distinct):
    nodes = {
        f"n{i}": sum(ck.symbols(f"L{j * distinct}") for j in range(i)) for i in range(spans + 1)
    }
    members = [
        Member(f"m{i}", (f"n{i}", f"n{i + 1}"), EI=f"EI{i * distinct}") for i in range(spans)
    ]
    return Structure(nodes, members, dict.fromkeys(nodes, "pin"), [Distributed("m0", qy="-w")])


@pytest.mark.parametrize(("spans", "distinct"), [(151, False), (14, True)])
def test_a_symbolic_system_past_the_limits_is_refused(spans, distinct):
    with pytest.raises(ck.LimitError, match="subs"):
        continuous(spans, distinct).solve()


@pytest.mark.parametrize("exact", [False, True])
def test_a_position_that_misses_the_end_by_round_off_is_the_end(exact):
    rafter = Structure({"A": 0, "B": (2, 3)}, [Member("AB", EI=1)], {"A": "fixed"})
    solution = rafter.with_loads(Force("AB", at=13**0.5 * (1 + 1e-13), fy=-1)).solve(exact)
    assert solution.reaction("A").m == (2 if exact else pytest.approx(2, 1e-14))


def test_models_are_immutable_values():
    frame = ck.example("sway-portal")
    assert frame == ck.example("sway-portal") != frame.with_loads()
    assert len({frame, copy.deepcopy(frame), pickle.loads(pickle.dumps(frame))}) == 1
    with pytest.raises(AttributeError):
        frame.loads = ()
    with pytest.raises(AttributeError):
        frame.loads[0].fy = 0
    with pytest.raises(TypeError):
        frame.nodes["A"] = (1, 1)


def test_one_name_is_one_symbol_and_decimals_are_read_as_typed():
    span = BEAM.replace(
        nodes={"A": 0, "B": 2.4 * sp.Symbol("E")}, members=[Member("AB", EI="I*N*S*Q*gamma")]
    )
    assert [s.name for s in span.symbols] == ["E", "I", "N", "Q", "S", "gamma"]
    assert (
        span.with_loads(Distributed("AB", qy=-0.1)).solve().reaction("A").fy
        == 3 * ck.symbols("E") / 25
    )


def test_quantities_are_converted_to_the_units_of_the_model():
    steel = BEAM.replace(
        nodes={"A": 0, "B": "12 ft"},
        members=[Member("AB", E="200 GPa", I="8.5e7 mm^4", A="47.4 cm²")],
        loads=[Distributed("AB", qy="-2 kip/ft"), Settlement("B", dy="-10 mm")],
        units="kN, m",
    )
    assert steel.nodes["B"] == (3.6576, 0)
    assert pytest.approx((17000, 948000)) == (steel.members["AB"].EI, steel.members["AB"].EA)
    assert (steel.loads[0].qy, steel.loads[1].dy) == pytest.approx((-29.187806, -0.01))
    assert pytest.approx(1) == ck.example("sway-portal").subs(EI="9.80665 kN*m^2").members["AB"].EI


def test_a_high_power_of_one_symbol_among_surds_is_refused():
    frame = random_frame(0)  # leaning members on springs, whose stiffnesses stay numbers
    members = [m.replace(EI=f"{m.EI}*EI") if m.EI else m for m in frame.members.values()]
    with pytest.raises(ck.LimitError, match=r"subs\(EI"):
        frame.replace(members=members).solve()
