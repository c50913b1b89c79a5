"""Numerics on a signal that is still arriving."""
