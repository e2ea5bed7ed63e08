"""Symmetry: find it, split the loads, solve two halves and add them up."""
