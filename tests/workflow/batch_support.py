"""Small recordings whose mean interval says which they are, and the table read back."""

import csv

import numpy as np

from tests.support import write_rr


def write_recording(path, mean_ms=800, count=120):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_rr(path, mean_ms + np.resize([-10, 0, 10, 0], count))


def read_rows(path, delimiter=","):
    with path.open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table, delimiter=delimiter))


def column(path, name):
    return [row[name] for row in read_rows(path)]
