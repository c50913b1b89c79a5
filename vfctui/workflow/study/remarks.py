"""A study's notices, in two wordings: for whoever runs it, and for whoever only reads it."""

from collections.abc import Iterable
from typing import Self

from vfctui.engine.model.notices import Code, Notice

# These say that a result may be wrong, or answer the wrong question, so they stand beside it.
_BESIDE_RESULT = (
    "stale_table",
    "design_doubt",
    "sessions_differ",
    "mixed_settings",
    "not_acceptable_rows",
)


class Remark(Notice):
    """``prose`` says the same with no flag, and with the indices by name."""

    prose: str

    def __new__(cls, code: Code, text: str, prose: str = "") -> Self:
        remark = super().__new__(cls, code, text)
        remark.prose = prose or text
        return remark


class LeftOut(Remark):
    """It names subjects who are left out. ``members`` are the places of any that no test uses."""

    members: frozenset[int]

    def __new__(cls, text: str, prose: str = "", members: Iterable[int] = ()) -> Self:
        remark = super().__new__(cls, "left_out", text, prose)
        remark.members = frozenset(members)
        return remark


def advice(code: Code, fact: str, remedy: str) -> Remark:
    """A fact, then the flags that change it."""
    return Remark(code, f"{fact}; {remedy}", fact)


def prose(notice: Notice) -> str:
    return notice.prose if isinstance(notice, Remark) else notice


def caution(text: str) -> str:
    return f"Caution: {text.rstrip('.')}."


def is_beside_result(notice: Notice) -> bool:
    return isinstance(notice, Remark) and notice.code in _BESIDE_RESULT
