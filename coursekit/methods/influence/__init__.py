"""Influence lines, the worst placing of live loads, and envelopes."""
