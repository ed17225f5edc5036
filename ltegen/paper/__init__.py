"""The tables, appendices and experiments of Bishnu, Petersen and Quaife (arXiv:2105.01822)."""
