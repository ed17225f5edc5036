"""F^(k) = D_t^k u and G^(k) = D_x F^(k)."""

from ltegen.algebra import tree
from ltegen.algebra.ring import Poly, Ring, calculate
from ltegen.algebra.tree import Node
from ltegen.analysis.jets import Jets
from ltegen.analysis.results import TimeDerivatives
from ltegen.model.problem import Problem
from ltegen.progress import track


def derive(jets: Jets, order: int) -> list[tuple[Node, Poly]]:
    """Return each unknown's time derivatives through `order`, and its gradient's through order - 1."""
    equation, found = jets.equation, []
    for name, evolution in equation.unknowns.items():
        chain = [jets.name(name)]
        for _ in track(range(order), "Differentiating", order):
            chain.append(jets.time(chain[-1]))
        orders = range(evolution.order, order + 1)
        found += [(tree.jet(name, equation.time * k), chain[k]) for k in orders]
        for axis, derivation in jets.space.items():
            found += [(tree.jet(name, axis + equation.time * k), derivation(chain[k])) for k in orders[:-1]]
    return found


def time_derivatives(problem: Problem, order: int) -> TimeDerivatives:
    def job(ring: Ring) -> TimeDerivatives:
        jets = Jets(ring, problem.equation)
        found = derive(jets, order)
        formulas = tuple((name, jets.formula(poly)) for name, poly in track(found, "Sorting terms", len(found)))
        return TimeDerivatives(problem, order, formulas)

    return calculate(job)
