"""Accuracy, speed and memory beside the peers: ``python -m benchmarks.NAME --help``."""
