"""The version, below every layer so that each may name it."""

__version__ = "1.2.0.dev0"
