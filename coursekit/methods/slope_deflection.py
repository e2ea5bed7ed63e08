"""Slope-deflection: write each end moment in the joint movements, then balance the joints."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import sympy as sp

from coursekit.analysis.algebra import settle, tidy
from coursekit.display.blocks import Step
from coursekit.display.notation import chain, join, tex_name
from coursekit.errors import AccuracyWarning, listing
from coursekit.methods import skeleton_steps, sway
from coursekit.methods.fixed_end import is_prismatic
from coursekit.methods.linear import KNOWN, Linear, combine
from coursekit.methods.skeleton import End, Skeleton, ends_of
from coursekit.methods.worked import Worked
from coursekit.model.members import HINGE, SPRING
from coursekit.model.values import Value, is_zero
from coursekit.structure import Structure


class _Balance(NamedTuple):
    """One equation: the sum of `moments`, each times its factor, and of `rest`, is zero."""

    about: str | End | int  # a joint, the end of a member, or the number of a sway
    moments: dict[End, Value]
    rest: Linear


class SlopeDeflection(Worked):
    """`unknowns` are SymPy symbols, `equations` hold them, and `values` maps each to its size.

    Rotations and end moments are clockwise.
    """

    def __init__(self, structure: Structure, modified: bool) -> None:
        super().__init__("Slope-deflection", structure)
        self._frame = frame = Skeleton(structure, "Slope-deflection")
        self._pinned = frame.pinned if modified else {}
        self._names: list[str] = []
        self.unknowns: tuple[sp.Symbol, ...] = ()
        self._choose_unknowns()
        self._moments = {end: self._member_equation(end) for m in frame.beams for end in ends_of(m)}
        self._balances = [
            *map(self._joint, self._joints),
            *map(self._end, self._loose),
            *map(self._shear, range(len(self._sways))),
        ]
        self._rows = [
            combine(
                *((factor, self._moments[end]) for end, factor in balance.moments.items()),
                (1, balance.rest),
            )
            for balance in self._balances
        ]
        self._solve()

    def _unknown(self, name: str, tex: str) -> int:
        while name in map(str, (*self.unknowns, *self.structure.symbols)):
            name, tex = name + "_", tex + "'"
        self.unknowns += (sp.Symbol(name, real=True),)
        self._names.append(tex)
        return len(self._names) - 1

    def _choose_unknowns(self) -> None:
        frame, one = self._frame, self._frame.arithmetic.one
        self._joints: list[str] = []
        self._turn: dict[str | End, Linear] = {}
        for node in frame.joints:
            held = frame.rotation_restraint(node)
            if held and held.stiffness is None:
                self._turn[node] = {KNOWN: -held.ground}
            elif held or any(end not in self._pinned for end in frame.ends_at(node)):
                self._joints.append(node)
                self._turn[node] = {
                    self._unknown(f"theta_{node}", rf"\theta_{{{tex_name(node)}}}"): one
                }
        self._loose: list[End] = []  # ends that turn apart from their joints
        for member in frame.beams:
            for end in (end for end in ends_of(member) if end not in self._pinned):
                if member.joint(end.near) in (HINGE, SPRING):
                    self._loose.append(end)
                    self._turn[end] = {
                        self._unknown(f"theta_{end.near}{end.far}", rf"\theta_{{{end.tex}}}"): one
                    }
                else:
                    self._turn[end] = self._turn[end.near]
        indices = [""] if len(frame.modes) == 1 else [f"_{i + 1}" for i in range(len(frame.modes))]
        self._sways = [
            self._unknown(f"Delta{i}", r"\Delta" + f"_{{{i[1:]}}}" * bool(i)) for i in indices
        ]
        self._sway_names = [self._names[key] for key in self._sways]

    def _chord(self, member: str) -> Linear:
        chords = {
            key: mode.chords[member]
            for key, mode in zip(self._sways, self._frame.modes, strict=True)
        }
        return combine((1, chords | {KNOWN: self._frame.imposed.chords[member]}))

    def _member_equation(self, end: End) -> Linear:
        if end in self._pinned:
            return combine((1, {KNOWN: self._pinned[end]}))
        (near, across), fixed = self._frame.stiffness[end], self._frame.fixed_end
        chord = self._chord(end.member)
        if end.other in self._pinned:
            carry_over = tidy(across / self._frame.stiffness[end.other][0])
            near, release = near - carry_over * across, self._pinned[end.other] - fixed[end.other]
            return combine(
                (near, self._turn[end]),
                (-near, chord),
                (1, {KNOWN: fixed[end]}),
                (carry_over, {KNOWN: release}),
            )
        return combine(
            (near, self._turn[end]),
            (across, self._turn[end.other]),
            (-near - across, chord),
            (1, {KNOWN: fixed[end]}),
        )

    def _joint(self, node: str) -> _Balance:
        frame = self._frame
        known = [frame.statical[end] for end in frame.overhangs_at(node)]
        rest: list[tuple[Value, Linear]] = [
            (1, {KNOWN: settle(-frame.joint_load(node)[2], *known)})
        ]
        if spring := frame.rotation_restraint(node):
            rest.append((spring.stiffness, self._turn[node] | {KNOWN: spring.ground}))
        return _Balance(node, dict.fromkeys(frame.ends_at(node), 1), combine(*rest))

    def _end(self, end: End) -> _Balance:
        kr = self.structure.members[end.member].kr(end.near)
        if kr is None:
            return _Balance(end, {end: 1}, {})
        kr = self._frame.arithmetic.number(kr)
        return _Balance(end, {end: 1}, combine((kr, self._turn[end]), (-kr, self._turn[end.near])))

    def _shear(self, index: int) -> _Balance:
        frame, mode = self._frame, self._frame.modes[index]
        moments = {
            end: mode.chords[m.name]
            for m in frame.beams
            for end in ends_of(m)
            if not is_zero(mode.chords[m.name])
        }
        rest = [(1, {KNOWN: work}) for _, work in sway.load_work(frame, mode)]
        for spring in frame.springs:
            stretch = dict(zip(self._sways, spring.stretches, strict=True)) | {KNOWN: spring.rest}
            rest.append((-spring.stiffness * spring.stretches[index], stretch))
        return _Balance(index, moments, combine(*rest))

    def _solve(self) -> None:
        arithmetic, size = self._frame.arithmetic, len(self.unknowns)
        table = arithmetic.zeros(size, size + 1)
        for i, row in enumerate(self._rows):
            table[i, list(row)] = list(row.values())
        self._sizes = [tidy(value) for value in arithmetic.solve(table[:, :-1], -table[:, -1])]
        if not arithmetic.exact:
            self._sizes = [
                size if self._matters(key) else 0.0 for key, size in enumerate(self._sizes)
            ]
        self._found = {end: self._value(form) for end, form in self._moments.items()}
        self.values = dict(zip(self.unknowns, self._sizes, strict=True))
        self._forces = self._frame.forces(self._found, [self._sizes[key] for key in self._sways])
        if not arithmetic.exact:
            self._check_digits()

    def _terms(self, form: Linear) -> list[Value]:
        return [value if key == KNOWN else value * self._sizes[key] for key, value in form.items()]

    def _value(self, form: Linear) -> Value:
        return settle(self._frame.arithmetic.zero, *self._terms(form))

    def _matters(self, key: int) -> bool:
        """False for an unknown that is only round-off, such as the sway of a symmetric frame."""
        forms = (*self._moments.values(), *self._rows)
        largest = max(
            (abs(term) for form in self._moments.values() for term in self._terms(form)), default=0
        )
        return any(abs(form.get(key, 0) * self._sizes[key]) > 1e-14 * largest for form in forms)

    def _check_digits(self) -> None:
        forms = self._moments.values()
        swing = max((abs(term) for form in forms for term in self._terms(form)), default=0)
        loads = max((abs(form.get(KNOWN, 0)) for form in (*forms, *self._rows)), default=0)
        if swing > 1e9 * max(loads, *map(abs, self._found.values()), 0):
            warnings.warn(
                "The stiffnesses are so far apart that the slope-deflection equations lose most of "
                "their digits. Give EI as a symbol to work exactly, or use solve().",
                AccuracyWarning,
                stacklevel=5,
            )

    @property
    def equations(self) -> tuple[sp.Eq, ...]:
        """The equations of equilibrium in the unknowns: joints first, then sways."""
        factors = (*self.unknowns, 1)
        return tuple(
            sp.Eq(sp.Add(*(c * factors[key] for key, c in row.items())), 0, evaluate=False)
            for row in self._rows
        )

    def _tex(self, form: Linear) -> str:
        return self._notation.sum(
            (value, "" if key == KNOWN else self._names[key]) for key, value in form.items()
        )

    def _write(self) -> None:
        skeleton_steps.write_structure(self, self._frame)
        self._write_unknowns(self.step("Unknowns"))
        skeleton_steps.write_overhangs(self, self._frame)
        if self._frame.beams:
            skeleton_steps.write_fixed_end_moments(self, self._frame)
            self._write_member_equations(self.step("Member equations"))
        if self.unknowns:
            self._write_equilibrium(self.step("Equilibrium"))
            self.step("Solution").text(
                "Solve the equations together." if len(self.unknowns) > 1 else "Solve the equation."
            ).math(
                *(
                    f"{name} = {self._notation.tex(size)}"
                    for name, size in zip(self._names, self._sizes, strict=True)
                )
            )
            self._write_end_moments(self.step("End moments"))
        self._write_end_shears()
        self._write_reactions()
        self._write_diagrams()

    def _write_unknowns(self, step: Step) -> None:
        frame, n, names = self._frame, self._notation, skeleton_steps.names
        rows = [f"the rotation of joint ${tex_name(node)}$" for node in self._joints]
        rows += [
            f"the rotation of member ${end.tex}$ at ${tex_name(end.near)}$, apart from the joint"
            for end in self._loose
        ]
        rows += map(sway.describe, frame.modes)
        if rows:
            step.table(
                [],
                ([f"${name}$", row] for name, row in zip(self._names, rows, strict=True)),
                left=(0, 1),
            )
        notes = [] if rows else ["There are none."]
        if not frame.modes and frame.beams:
            notes.append("No joint is free to sway.")
        turned = {
            node: self._value(self._turn[node])
            for node in frame.joints
            if node in self._turn and node not in self._joints
        }
        if still := [node for node, turn in turned.items() if is_zero(turn)]:
            notes.append(f"The rotation is zero at {names(still)}.")
        notes += [
            rf"The support turns ${tex_name(node)}$ by $\theta_{{{tex_name(node)}}} = "
            rf"{n.tex(turn)}$."
            for node, turn in turned.items()
            if not is_zero(turn)
        ]
        if self._pinned:
            moments = listing((f"$M_{{{end.tex}}}$" for end in self._pinned), 40)
            notes.append(
                f"Statics gives {moments}, so the modified equation saves an unknown "
                "rotation there."
            )
        if notes:
            step.text(" ".join(notes))
        sway.write_chord_rotations(step, frame, self._sway_names)

    def _write_member_equations(self, step: Step) -> None:
        ends = [end for end in self._moments if end not in self._pinned]
        FEM, rules = r"\mathit{FEM}", []
        if any(end.other not in self._pinned for end in ends):
            rules.append(
                rf"M_{{ij}} &= \frac{{2EI}}{{L}}\left(2\theta_i + \theta_j - 3\psi\right) "
                rf"+ {FEM}_{{ij}}"
            )
        if any(end.other in self._pinned for end in ends):
            rules.append(
                rf"M_{{ij}} &= \frac{{3EI}}{{L}}\left(\theta_i - \psi\right) + "
                rf"{FEM}_{{ij}} - \frac{{1}}{{2}}"
                rf"\left({FEM}_{{ji}} - M_{{ji}}\right) \qquad \text{{if }} M_{{ji}} "
                rf"\text{{ is known}}"
            )
        if rules:
            step.math(*rules).text("With this structure's values:")
        step.math(
            *(
                chain(f"M_{{{end.tex}}}", self._substituted(end), self._tex(form))
                for end, form in self._moments.items()
            )
        )
        if odd := [m.name for m in self._frame.beams if not is_prismatic(m)]:
            step.text(
                f"For {skeleton_steps.names(odd)}, a taper or shear strain changes the $4EI/L$ and "
                "$2EI/L$; the coefficients come from inverting the member's flexibility."
            )

    def _substituted(self, end: End) -> str:
        """The member equation with this end's values, before it is multiplied out."""
        n, span, fixed = self._notation, self._frame.spans[end.member], self._frame.fixed_end
        if end in self._pinned or not is_prismatic(span.member):
            return self._tex(self._moments[end])
        modified = end.other in self._pinned
        turns = [(1, end)] if modified else [(2, end), (1, end.other)]
        inside = []
        for factor, turning in turns:
            if (text := self._tex(self._turn[turning])) != "0":
                bare = text in self._names or factor == 1
                inside.append(n.sum([(factor, text if bare else rf"\left({text}\right)")]))
        if (chord := sway.chord(self._frame, end.member, self._sway_names)) != "0":
            sign = "" if chord.startswith("-") else "-"
            inside.append(sign + r"3 \cdot " * (not modified) + chord.removeprefix("-"))
        EI = n.tex(span.member.EI)
        EI = EI if EI[0].isalpha() and " " not in EI else rf"\left({EI}\right)"
        stiffness = rf"\frac{{{3 if modified else 2}{EI}}}{{{n.tex(span.length)}}}"
        terms = [rf"{stiffness}\left({join(inside)}\right)"] * bool(inside)
        terms += [n.tex(fixed[end])] * (not is_zero(fixed[end]))
        if (
            modified
            and (far := n.sum([(fixed[end.other], ""), (-self._pinned[end.other], "")])) != "0"
        ):
            terms.append(rf"-\frac{{1}}{{2}}\left({far}\right)")
        return join(terms)

    def _write_equilibrium(self, step: Step) -> None:
        frame, n = self._frame, self._notation
        for number, (balance, row) in enumerate(zip(self._balances, self._rows, strict=True), 1):
            about, moments = balance.about, [f"M_{{{end.tex}}}" for end in balance.moments]
            tag = rf" \qquad ({number})" * (len(self._rows) > 1)
            terms = [self._tex({key: value}) for key, value in row.items()]
            if isinstance(about, int):
                sway.write_shear_equation(step, frame, about, self._sway_names)
                stated = []
            elif isinstance(about, End):
                kr = self.structure.members[about.member].kr(about.near)
                twist = kr and join(
                    [self._tex(self._turn[about.near]), "-" + self._tex(self._turn[about])]
                )
                step.text(
                    f"**The {'spring' if kr else 'hinge'} at ${tex_name(about.near)}$** passes "
                    + ("its stiffness times its twist" if kr else "no moment")
                    + f" to member ${about.tex}$."
                )
                passed = rf"{n.factor(kr)}\left({twist}\right)" if kr else "0"
                stated = [f"{moments[0]} &= {passed}"]
            else:
                moments += [f"M_{{{end.tex}}}" for end in frame.overhangs_at(about)]
                spring, couple = frame.rotation_restraint(about), frame.joint_load(about)[2]
                if spring:
                    twist = self._tex(self._turn[about] | {KNOWN: spring.ground})
                    moments.append(
                        n.sum(
                            [
                                (
                                    spring.stiffness,
                                    twist if twist in self._names else rf"\left({twist}\right)",
                                )
                            ]
                        )
                    )
                step.text(
                    f"**Joint ${tex_name(about)}$.** The end moments"
                    + " and the spring's moment" * bool(spring)
                    + (
                        " add up to zero."
                        if is_zero(couple)
                        else " add up to the clockwise couple on the joint."
                    )
                )
                stated = [f"{' + '.join(moments)} &= {n.tex(couple)}"]
            if len(terms) > 6:
                step.math(*stated).math(*sway.wrapped(terms, 5, tag))
            else:
                step.math(*stated, f"{join(terms)} &= 0{tag}")

    def _write_end_moments(self, step: Step) -> None:
        n, lines = self._notation, []
        for end, form in self._moments.items():
            put = n.sum(
                (value, "" if key == KNOWN else rf"\left({n.tex(self._sizes[key])}\right)")
                for key, value in form.items()
            )
            forms = [put] * (len(put) < 260) + [n.tex(self._found[end])]
            lines.append(chain(f"M_{{{end.tex}}}", *forms))
        lines += [
            f"M_{{{end.tex}}} = {n.tex(self._frame.statical[end])}" for end in self._frame.overhangs
        ]
        step.text(f"Put the solution back into the member equations{n.heading('moment')}.").math(
            *lines
        )


def slope_deflection(structure: Structure, modified: bool = True) -> SlopeDeflection:
    """Work a beam or frame by slope-deflection. Rotations and end moments are **clockwise**.

    With `modified`, a member whose far end is pinned uses 3EI/L and saves an unknown. The result
    has `unknowns`, `equations`, `values`, `end_moment`, `reaction` and `diagrams()`.

    >>> working = slope_deflection(ck.example("two-span-fixed-ends"))
    >>> working.values
    {theta_B: -L**3*w/(96*EI)}
    >>> working.end_moment("A", "B")
    -5*L**2*w/48
    """
    return SlopeDeflection(structure, modified)
