"""Sliders and steppers. ipywidgets loads only when one is made."""
