"""What is known about one file or subfolder. It loads no numerics, so the screen paints at once."""

import unicodedata
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from vfctui.engine.model.notes import Subject

# What a search may ask for besides text.
TAGS = ("is:reviewed", "is:unreviewed", "is:ok", "is:bad")


@dataclass(frozen=True)
class Assessment:
    """The length and quality of a recording, as of the digest ``of`` its files and settings.

    ``fault`` is why it is not acceptable or, if there is no ``duration_s``, cannot be analysed.
    """

    path: Path
    of: str
    duration_s: float | None = None
    edited_percent: float = 0.0
    summary: str = ""
    fault: str = ""


@dataclass(frozen=True, eq=False)
class Entry:
    """``stamp`` is that of the recording's files when the rest was read."""

    path: Path
    is_folder: bool = False
    stamp: str = ""
    subject: Subject = field(default_factory=Subject)
    reviewed: bool = False
    assessment: Assessment | None = None

    def matches(self, words: list[str]) -> bool:
        """Whether each of these ``search_words`` is in its name or subject, or is its tag."""
        return all(word in (self._tags if word in TAGS else self._text) for word in words)

    @cached_property
    def _text(self) -> str:
        return " ".join(search_words(" ".join([self.path.name, *vars(self.subject).values()])))

    @property
    def _tags(self) -> list[str]:
        tags = [] if self.is_folder else ["is:reviewed" if self.reviewed else "is:unreviewed"]
        if self.assessment:
            tags.append("is:bad" if self.assessment.fault else "is:ok")
        return tags


def search_words(text: str) -> list[str]:
    """Without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).split()
