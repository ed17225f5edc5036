"""Frozen data: equations, integrators, stencils and typed schemes."""
