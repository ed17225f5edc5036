"""Algebra on finished trees, in which every name, function and derivative is a plain symbol."""

from collections.abc import Sequence
from fractions import Fraction

from ltegen.algebra import tree
from ltegen.algebra.formula import to_formula
from ltegen.algebra.functions import SeriesEvaluator
from ltegen.algebra.radicals import FACTORED_TERMS, as_node
from ltegen.algebra.ring import Kind, Poly, Ring, calculate, fraction
from ltegen.algebra.series import Scale, Series
from ltegen.algebra.tree import Formula, Node
from ltegen.algebra.zero_test import tidy


def _polynomial(ring: Ring, node: Node, last: Sequence[str] = ()) -> Poly:
    scale = Scale(ring, ("dt",))

    def symbol(leaf: Node) -> Series:
        kind = Kind.FUNCTION if isinstance(leaf, tree.Call) else Kind.UNKNOWN
        if isinstance(leaf, tree.Name) and leaf.name not in last:
            kind = Kind.CONSTANT
        return scale.constant(ring.variable(leaf, kind).poly)

    return tidy(ring, SeriesEvaluator(scale, symbol)(node).constant)


def expand(node: Node) -> Formula:
    """Return the canonical form of a tree. It is empty exactly when the tree is zero."""
    return calculate(lambda ring: to_formula(ring, _polynomial(ring, node)))


def exact_value(node: Node) -> Fraction | None:
    """Return the value of a tree that works out to a rational number, and None for any other."""
    value = tree.rational(node)
    return tree.rational(expand(node).tree()) if value is None else value


def factor(node: Node, last: Sequence[str] = ()) -> Node:
    """Put a tree over one denominator and factor it, with the names in `last` at the end."""

    def job(ring: Ring) -> Node:
        poly = _polynomial(ring, node, last)
        if not 1 < len(poly) <= FACTORED_TERMS:
            return to_formula(ring, poly)
        poly, below = _together(ring, poly)
        content, factors = poly.factor()
        single = ring.number(abs(fraction(content)))
        sign = 1 if content > 0 else -1
        sums: list[Node] = []
        for part, multiplicity in factors:
            if len(part) == 1:
                single *= part**multiplicity
                continue
            formula = to_formula(ring, part)
            if formula.terms[0][0] < 0:
                formula, sign = formula.scaled(-1), sign * (-1) ** multiplicity
            sums.append(tree.power(formula, multiplicity))
        value = fraction(single.leading_coefficient())
        monomial = as_node(ring, single / single.leading_coefficient())
        above = tree.multiply([tree.number(value.numerator), *sums, monomial])
        whole = tree.divide(above, tree.multiply([tree.number(value.denominator), *below]))
        return whole if sign > 0 else tree.negate(whole)

    return calculate(job)


def _together(ring: Ring, poly: Poly) -> tuple[Poly, list[Node]]:
    """Clear the reciprocals from `poly`, and return the numerator and the factors of the denominator."""
    below = []
    for variable in list(reversed(ring.slots.values())):
        degree = int(poly.degrees()[variable.slot])
        if variable.exponent == -1 and degree > 0:
            cleared = ring.zero
            for _ in range(degree + 1):
                poly, lowest = divmod(poly, variable.poly)
                cleared = cleared * variable.arguments[0] + lowest
            while degree and not cleared % variable.arguments[0]:
                cleared, degree = cleared / variable.arguments[0], degree - 1
            poly = cleared
            below.append(tree.power(variable.base, degree))
    return poly, below
