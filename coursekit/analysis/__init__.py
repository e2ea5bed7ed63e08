"""The solver: one set of formulas for floats and for symbols."""
