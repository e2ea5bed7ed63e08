"""Approximate analysis of building frames, from assumed points of inflection."""
