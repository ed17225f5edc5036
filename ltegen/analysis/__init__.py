"""The model to results: derivatives, errors, modified equations, verification, comparison."""
