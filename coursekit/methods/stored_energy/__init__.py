"""Strain energy in materials, structures and shafts, and the impact that it absorbs."""
