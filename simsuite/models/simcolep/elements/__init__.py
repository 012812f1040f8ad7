"""The elements of an input file, each declared once under the manual's name."""
