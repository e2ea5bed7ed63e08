"""The methods whose unknowns are forces: statics of a primary structure, then virtual work."""
