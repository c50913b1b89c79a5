"""Interval filters: which intervals count as normal-to-normal."""
