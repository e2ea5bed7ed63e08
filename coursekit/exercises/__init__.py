"""Questions, marking and practice problems."""
