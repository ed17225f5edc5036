"""Puts the user's texts together as a problem, and settles by consistency what reading alone cannot."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import Any

from ltegen import files
from ltegen.algebra import tree
from ltegen.analysis import typed
from ltegen.analysis.denominators import cleared
from ltegen.errors import InputError, LimitError, shorten, suggestion
from ltegen.model import catalogue
from ltegen.model.equation import STEPS, Equation
from ltegen.model.integrator import Integrator
from ltegen.model.problem import Problem
from ltegen.reading import methods
from ltegen.reading.assumptions import assume
from ltegen.reading.equations import read_equation
from ltegen.reading.inlining import offsets_of
from ltegen.reading.schemes import read_scheme
from ltegen.reading.source import Source
from ltegen.reading.stencils import read_space

Text = str | os.PathLike[str]
MIXED_READINGS = 3  # with more doubtful divisions than this, they are all read the same way


def _source(value: Text, what: str, folder: Path) -> Source:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{what} must be text or a path, not {type(value).__name__}.")
    text, name = files.text_or_file(value, folder)
    return Source(text, name or what)


def load_equation(value: Any, folder: Path = Path()) -> Equation:
    """Read a catalogue name, text, a file, a SymPy equation, or a list of equations."""
    if isinstance(value, str) and (entry := catalogue.find(catalogue.EQUATIONS, value)):
        return replace(read_equation(Source(entry.text, entry.name)), name=entry.name)
    if not isinstance(value, str | os.PathLike):
        from ltegen.symbolic import equation_text

        value = equation_text(value)
    source = _source(value, "the equation", folder)
    if re.fullmatch(r"[A-Za-z0-9-]+(_[a-z]{3,})?", source.text.strip()):
        hint = suggestion(source.text, catalogue.EQUATIONS) or " Give a name from 'ltegen list', or text like 'u_t = u_xx'."
        raise InputError(f"unknown equation '{shorten(source.text)}'.{hint}")
    return read_equation(source)


def load_integrator(value: Text | Mapping[str, Any], folder: Path = Path()) -> Integrator:
    if isinstance(value, Mapping):
        return methods.read_method(Source(methods.method_text(value), "the method"))
    if isinstance(value, str) and (named := methods.named_integrator(value)):
        return named
    source = _source(value, "the method", folder)
    if source.text == value and not set("={") & set(source.text):
        raise methods.unknown_integrator(source.text)
    return methods.read_method(source)


def lines_problem(
    equation: Equation,
    integrator: Integrator,
    space: str | None,
    assumptions: Sequence[str] = (),
    tolerance: float | None = None,
) -> Problem:
    for name, evolution in equation.unknowns.items():
        if evolution.order > 1:
            raise InputError(
                f"an integrator needs an equation of first order in time. Write a system, as in {name}_t = v; "
                "v_t = ..., or type the scheme with --scheme."
            )
    if tolerance is not None:
        if not 0 <= tolerance < 1:
            raise InputError("--tolerance must be at least 0 and less than 1.")
        integrator = replace(integrator, tolerance=Fraction(str(tolerance)))
    parameters = tree.names(*integrator.form.coefficients)
    for name in set(parameters) & {*equation.unknowns, *equation.functions, *equation.coordinates, *STEPS}:
        raise InputError(f"{name} is a parameter of the method and also a variable of the problem; rename one.")
    shared = sorted(set(parameters) & set(equation.constants) - {"pi"})
    warnings = [f"{name} is in both the method and the equation, and is taken as one constant." for name in shared]
    stencils = None if space is None else read_space(space, equation)
    return Problem(assume(equation, assumptions, parameters), integrator, stencils, warnings=(*integrator.warnings, *warnings))


def _reading(source: Source, equation: Equation | None, assumptions: Sequence[str], wide: Sequence[bool], swap: bool = False) -> Problem:
    scheme, outline, _ = read_scheme(source, equation, wide, swap)
    scheme = cleared(scheme)
    constants = [n for n in tree.names(*scheme.residuals.values()) if n not in {*outline.unknowns, *outline.coordinates, *STEPS}]
    if not outline.statements:
        outline = typed.infer_equation(outline, scheme)
    return Problem(assume(outline, assumptions, constants), scheme=scheme, inferred=equation is None)


def _is_plausible(problem: Problem) -> bool:
    assert problem.scheme
    trivial = problem.inferred and any(e.rate == tree.ZERO for e in problem.equation.unknowns.values())
    return not trivial and typed.consistent(problem.equation, problem.scheme)


def _plausible(*arguments: Any) -> Problem | None:
    try:
        problem = _reading(*arguments)
        return problem if _is_plausible(problem) else None
    except LimitError:
        raise
    except InputError:
        return None


def _time_is_first(problem: Problem) -> bool:
    """Whether the last statement looks like u[n+1,j] = ..., advanced along the first index only."""
    assert problem.scheme
    time, offsets = problem.equation.time, offsets_of(problem.scheme.statements[-1].left)
    return offsets.get(time) == 0 and any(offset > 0 for offset in offsets.values())


def scheme_problem(equation: Equation | None, text: Text, assumptions: Sequence[str] = (), folder: Path = Path()) -> Problem:
    source = _source(text, "the scheme", folder)
    first = read_scheme(source, equation)
    wide: Sequence[bool] = ()
    notes = []
    if count := len(first.divisions):
        choices = list(product((True, False), repeat=count)) if count <= MIXED_READINGS else [(c,) * count for c in (True, False)]
        fitting = [choice for choice in choices if _plausible(source, equation, assumptions, choice)]
        if len(fitting) != 1:
            position, readings = first.divisions[0]
            raise source.error(position, f"this division is ambiguous. Write {readings[0]}, or {readings[1]}.")
        wide = fitting[0]
        read = dict.fromkeys(both[not choice] for (_, both), choice in zip(first.divisions, wide, strict=True))
        notes = [f"A division is read as {text}: no other reading is consistent." for text in read]

    *space, time = first.scheme.letters.values()
    suspect = Problem(first.equation, scheme=first.scheme)
    if space and (_time_is_first(suspect) if equation is None else not _plausible(source, equation, assumptions, wide)):
        if _plausible(source, equation, assumptions, wide, True):
            raise InputError(
                f"it is ambiguous which index counts time. As written it is {time}, but the scheme makes sense if "
                f"it is {space[0]}. Put the time index last, or above: u[{','.join([*space[1:], time, space[0]])}] "
                f"if {space[0]} counts time, and u[{','.join([*space, time])}] if {time} does."
            )
    return replace(_reading(source, equation, assumptions, wide), notes=tuple(notes))


def load_problem(
    equation: Any = None,
    time: Text | Mapping[str, Any] | None = None,
    space: str | None = None,
    scheme: Text | None = None,
    assumptions: Sequence[str] = (),
    tolerance: float | None = None,
    folder: Path = Path(),
) -> Problem:
    if (time is None) == (scheme is None) or (scheme is not None and space is not None):
        raise InputError("give either --time, with or without --space, or --scheme.")
    if scheme is not None:
        return scheme_problem(None if equation is None else load_equation(equation, folder), scheme, assumptions, folder)
    if equation is None or time is None:
        raise InputError("--time needs an equation.")
    if not isinstance(space, str | None):
        raise InputError("--space must be text, such as 'upwind3' or '[-2,-1,0]'.")
    problem = lines_problem(load_equation(equation, folder), load_integrator(time, folder), space, assumptions, tolerance)
    if problem.space and problem.space.limited:
        raise InputError("the limiter of ppr-monotone is not smooth, so it has no expansion. Use ppr, or ltegen converge.")
    return problem
