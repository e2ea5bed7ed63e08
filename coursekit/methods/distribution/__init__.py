"""Moment distribution: lock the joints, then balance and carry over until they are at rest."""
