"""Results to documents, and documents to text, LaTeX, RTF, Markdown and JSON."""
