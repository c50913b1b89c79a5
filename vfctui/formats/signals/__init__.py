"""Readers of sampled signals in binary files."""
