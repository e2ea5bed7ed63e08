"""Generators of practice problems."""
