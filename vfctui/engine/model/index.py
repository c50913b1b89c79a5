"""The description of one index: what the screens, the reports and the docs say about it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Index:
    """`key` is the stable name in JSON and CSV; `unit` is empty for a pure number."""

    key: str
    label: str
    unit: str
    group: str
    meaning: str
    reference: str
