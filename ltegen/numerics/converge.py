"""A convergence study of a user's own problem, beside the orders that the algebra predicts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import isfinite
from typing import NamedTuple

import numpy as np

from ltegen import limits, problems
from ltegen.algebra import tree
from ltegen.algebra.tree import Node
from ltegen.analysis.results import Request
from ltegen.analysis.truncation import truncation_error
from ltegen.errors import InputError
from ltegen.model.equation import Equation, spatial_order
from ltegen.model.integrator import Multistep, RungeKutta, simplified
from ltegen.model.problem import Problem
from ltegen.numerics import solver
from ltegen.numerics.fields import sample
from ltegen.numerics.manufactured import Manufactured, differentiated, manufacture
from ltegen.numerics.program import Mesh, Program
from ltegen.numerics.refinement import REFINEMENTS, measure
from ltegen.numerics.verdict import Verdict, judge
from ltegen.progress import track
from ltegen.reading.values import read_expression, read_values

COARSE_STEPS, LEVELS, MORE_LEVELS, FEWEST_LEVELS = 16, 5, 7, 4
CELLS = range(8, 513)
WORK, MAX_WORK = 3e7, 2e9  # cells times steps in the finest run: by default, and at most
SAFETY, GROWTH = 0.6, 1.01


class Settings(NamedTuple):
    values: Sequence[str] = ()
    length: str = "1"
    end: float | None = None
    cells: int = 32
    dt: float | None = None


@dataclass(frozen=True)
class Study:
    problem: Problem
    solution: Node
    values: Mapping[str, Node]
    length: float
    end: float
    power: int  # dt shrinks as dx to this power when both are refined
    verdicts: Sequence[Verdict]


def _check_supported(equation: Equation) -> None:
    reasons = {
        "systems": len(equation.unknowns) > 1,
        "equations of second or higher order in time": any(e.order > 1 for e in equation.unknowns.values()),
        "equations without a space derivative (ODEs)": not equation.space,
        "more space dimensions than x": equation.space != ("x",),
    }
    for reason in (reason for reason, applies in reasons.items() if applies):
        raise InputError(f"converge does not support {reason}.")


def _check_periodic(solution: Node, length: float, end: float) -> float:
    """Return the size of the solution."""
    x, t = np.linspace(0, length, 211)[:, None], np.linspace(0, end, 7)
    here, beyond = sample(solution, x, t), sample(solution, x + length, t)
    if not np.isfinite(here).all():
        raise InputError(f"the solution is not finite and real everywhere on [0, {length:g}].")
    size = float(np.abs(here).max())
    if not np.allclose(here, beyond, rtol=0, atol=1e-9 * size):
        raise InputError(
            f"the solution is not periodic on [0, {length:g}]. Change it, or give its period, as in --length 2*pi."
        )
    return size or 1.0


def _stable_step(problem: Problem, concrete: Manufactured, mesh: Mesh, size: float) -> float:
    """A step within the method's stability region, and short beside the solution's own time scale."""
    assert problem.space and problem.integrator
    program = Program(concrete, replace(problem.space, limited=False), mesh)
    change = float(
        np.abs(sample(differentiated(concrete.solution, ("t",)), mesh.points()[:, None], np.linspace(0, 0.25, 5))).max()
    )
    dt = min(0.2 * size / change if change > 0 else 1.0, 1.0)
    for moment in 0, 0.5, 1:
        eigenvalues = solver.spectrum(program, moment * COARSE_STEPS * dt * SAFETY)
        if not np.isfinite(eigenvalues).all():
            raise InputError("the right side of the equation is not finite and real on this solution.")
        # Growth that the semi-discrete equation has anyway is not the integrator's doing.
        damped = np.minimum(eigenvalues.real, 0) + 1j * eigenvalues.imag
        dt = min(dt, 3 / max(float(np.abs(eigenvalues).max()), 1e-12))
        for _ in range(24):
            if solver.amplification(problem.integrator.form, damped * dt) > GROWTH:
                dt *= 0.85
    return SAFETY * dt


def _with_values(form: RungeKutta | Multistep, values: Mapping[str, Node]) -> RungeKutta | Multistep:
    def bound(row: Sequence[Node]) -> tuple[Node, ...]:
        return tuple(simplified(tree.substitute(entry, values)) for entry in row)

    if isinstance(form, Multistep):
        return Multistep(bound(form.alpha), bound(form.beta))
    return RungeKutta(tuple(map(bound, form.a)), bound(form.b), bound(form.c))


def _load(equation: str, time: str, space: str, given: Sequence[str]) -> tuple[Problem, dict[str, Node], list[str]]:
    loaded, integrator = problems.load_equation(equation), problems.load_integrator(time)
    _check_supported(loaded)
    values, parameters = read_values(given, loaded), tree.names(*integrator.form.coefficients)
    form = _with_values(integrator.form, values)
    if not form.explicit:
        raise InputError(f"converge does not support implicit integrators, such as {integrator.name or 'this one'}.")
    for name in set(tree.names(*form.coefficients)) - {"pi"}:
        raise InputError(f"the method's parameter {name} has no value. Give it one, as in --set {name}=1/2.")
    return problems.lines_problem(loaded, replace(integrator, form=form), space), values, parameters


def _predictions(problem: Problem, concrete: Manufactured, power: int) -> dict[str, int | None]:
    general = replace(problem, equation=concrete.with_any_source(problem.equation))
    accuracy = truncation_error(general, Request()).accuracy
    if not accuracy.consistent:
        raise InputError("the method is inconsistent, so there is no order to observe; ltegen lte shows why.")
    together = min((power * dt + dx for dt, dx in accuracy.dominant), default=accuracy.orders["dt"])
    return {"space-time": together, "space": accuracy.orders["dx"], "time": accuracy.orders["dt"]}


def study(equation: str, solution: str, time: str, space: str, settings: Settings) -> Study:
    problem, values, parameters = _load(equation, time, space, settings.values)
    assert problem.space and problem.integrator
    stencils, form = problem.space, problem.integrator.form
    exact = read_expression(
        solution, "the solution", [*problem.equation.constants, *values], *problem.equation.unknowns
    )
    own = {name: value for name, value in values.items() if name not in parameters}
    concrete = manufacture(problem.equation, exact, own)
    period = read_expression(settings.length, "--length", [])
    length = float(sample(period)) if set(tree.names(period)) <= {"pi"} else 0.0
    for option, value in ("--length", length), ("--end", settings.end), ("--dt", settings.dt):
        if value is not None and not (isfinite(value) and 1e-12 < value < 1e12):
            raise InputError(f"{option} must be a positive number, from 1e-12 to 1e12.")
    if settings.cells not in CELLS:
        raise InputError(f"--cells must be from {CELLS[0]} to {CELLS[-1]}.")
    power = max(spatial_order(concrete.rate, ("x",)), 1)
    predicted = _predictions(problem, concrete, power)
    mesh = Mesh(settings.cells, length, 0.5 * stencils.finite_volume)
    size = _check_periodic(concrete.solution, length, settings.end or 0.0)
    dt = settings.dt or _stable_step(problem, concrete, mesh, size)
    steps = max(int(np.ceil(settings.end / dt - 1e-9)), 1) if settings.end else COARSE_STEPS
    end = settings.end or steps * dt
    size = _check_periodic(concrete.solution, length, end)

    def work(levels: int) -> float:
        return float(mesh.cells * steps * 2 ** ((power + 1) * (levels - 1)))

    limits.check(work(FEWEST_LEVELS), int(MAX_WORK), "cells times steps in the finest run (lower --end or --cells)")

    def refine(refinement: str, levels: int) -> Verdict:
        if refinement == "time":  # a coarser mesh allows steps long enough to keep their error above round-off
            coarser = 2 if power > 1 and mesh.cells >= 32 and steps % 2**power == 0 and not settings.dt else 1
            plan = [(mesh.cells // coarser, steps * 2**level / coarser ** (power - 1)) for level in range(levels + 1)]
        else:
            plan = [
                (mesh.cells << k, steps << power * (levels - 1 if refinement == "space" else k)) for k in range(levels)
            ]
        runs = [solver.solve(concrete, stencils, form, mesh._replace(cells=n), end / count, end) for n, count in plan]
        return judge(measure(refinement, runs, stencils.finite_volume), runs, size, predicted[refinement])

    verdicts = []
    for refinement in track(REFINEMENTS, "Refinements", len(REFINEMENTS)):
        affordable = [n for n in range(LEVELS, MORE_LEVELS + 1) if work(n) <= WORK or refinement == "time"]
        verdict = refine(refinement, affordable[0] if affordable else FEWEST_LEVELS)
        verdicts.append(refine(refinement, affordable[-1]) if verdict.undecided and len(affordable) > 1 else verdict)
    return Study(problem, exact, values, length, end, power, verdicts)
