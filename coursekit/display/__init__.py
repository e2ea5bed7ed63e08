"""Pictures and typeset steps."""
