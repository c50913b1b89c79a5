"""Readers of intervals and beat times, and how they become beats."""
