"""The deflection of straight beams: the beam table, superposition and the conjugate beam."""
