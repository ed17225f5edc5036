"""Polynomials, rules and series. Knows nothing of schemes; the only package that imports flint."""
