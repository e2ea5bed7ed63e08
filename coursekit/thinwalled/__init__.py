"""Thin-walled sections and non-uniform torsion."""
