"""The rule engine: a derivative is a table of rules, one for each variable, and the product rule."""

from collections.abc import Callable

from ltegen.algebra.ring import Poly, Ring, Variable


class Derivation:
    """`rule` differentiates the variables that have no arguments; the chain rule does the others."""

    def __init__(self, ring: Ring, rule: Callable[[Variable], Poly]) -> None:
        self._ring = ring
        self._rule = rule
        self._table: dict[Variable, Poly] = {}

    def image(self, variable: Variable) -> Poly:
        if variable not in self._table:
            ring, slope = self._ring, variable.slope
            if slope is None:
                self._table[variable] = self._rule(variable)
            else:
                inner = enumerate(map(self, variable.arguments))
                self._table[variable] = ring.add(ring.multiply(slope(i), change) for i, change in inner if change)
        return self._table[variable]

    def __call__(self, poly: Poly) -> Poly:
        ring = self._ring
        images = [(v.slot, image) for v in ring.support(poly) if (image := self.image(v))]
        pairs = [(poly.derivative(slot), image) for slot, image in images]
        ring.spend(sum(len(partial) * len(image) for partial, image in pairs), calls=len(pairs) + 1)
        return ring.add(partial * image for partial, image in pairs)
