"""Plain text, LaTeX and files to the model."""
