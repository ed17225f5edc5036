"""Takes a polynomial out of its ring, as a formula in canonical order."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from flint import fmpq, fmpz

from ltegen.algebra.printing import plain
from ltegen.algebra.ring import Poly, Ring, Variable, fraction
from ltegen.algebra.tree import Factor, Formula, Node


@lru_cache(maxsize=4096)
def _coefficient(text: str) -> Fraction:
    top, _, bottom = text.partition("/")
    return fraction(fmpq(fmpz(top), fmpz(bottom or 1)))


def split_terms(poly: Poly) -> Iterator[tuple[Fraction, list[str]]]:
    """Yield each coefficient with its factors, such as "v12^2". FLINT prints far faster than it lists terms."""
    if not poly:
        return
    for term in str(poly).replace(" - ", " + -").replace("-v", "-1*v").split(" + "):
        factors = term.split("*")
        yield _coefficient("1" if term[0] == "v" else factors.pop(0)), factors


def read_factor(ring: Ring, factor: str) -> tuple[Variable, int]:
    slot, _, degree = factor[1:].partition("^")
    return ring.slots[int(slot)], int(degree or 1)


def to_formula(ring: Ring, poly: Poly) -> Formula:
    """Order factors by kind and name, and terms lexicographically, as the paper does."""
    terms = list(split_terms(poly))
    read = {text: read_factor(ring, text) for text in set().union(*(factors for _, factors in terms))}
    variables = {variable for variable, _ in read.values()}
    keys = {variable.base: (variable.kind, plain(variable.base)) for variable in variables}
    factors = {text: Factor(v.base, v.exponent * degree) for text, (v, degree) in read.items()}
    if len(keys) < len(variables):
        terms, factors = _merge_powers(terms, factors)
    # The table runs backwards, so that a descending sort puts a monomial before its own prefixes.
    table = sorted(set(factors.values()), key=lambda f: (keys[f.base], -f.exponent), reverse=True)
    positions = {factor: position for position, factor in enumerate(table)}
    place = {text: positions[factor] for text, factor in factors.items()}.__getitem__
    placed = [(value, tuple(sorted(map(place, texts), reverse=True))) for value, texts in terms]
    placed.sort(key=lambda term: term[1], reverse=True)
    return Formula(tuple(table), tuple(placed))


def _merge_powers(
    terms: list[tuple[Fraction, list[str]]], factors: dict[str, Factor]
) -> tuple[list[tuple[Fraction, list[str]]], dict[str, Factor]]:
    """Join the powers of one base, such as h, sqrt(h) and 1/h, which are separate variables."""
    bases: dict[Node, int] = {}
    numbered = {text: (bases.setdefault(base, len(bases)), power) for text, (base, power) in factors.items()}
    totals: dict[frozenset[tuple[int, Fraction]], Fraction] = defaultdict(Fraction)
    for value, texts in terms:
        powers: dict[int, Fraction] = {}
        for base, power in map(numbered.__getitem__, texts):
            powers[base] = powers[base] + power if base in powers else power
        totals[frozenset(pair for pair in powers.items() if pair[1])] += value
    kept = {pairs: value for pairs, value in totals.items() if value}
    nodes = list(bases)
    labels = {pair: str(label) for label, pair in enumerate(frozenset().union(*kept))}
    merged = [(value, [labels[pair] for pair in pairs]) for pairs, value in kept.items()]
    return merged, {label: Factor(nodes[base], power) for (base, power), label in labels.items()}
