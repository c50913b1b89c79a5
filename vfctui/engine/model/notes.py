"""What a person says about a recording: who it is of, and its parts."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from itertools import chain, pairwise
from typing import Literal, get_args

from vfctui.errors import UsageError

DAYS_PER_YEAR = 365.25
SHORTEST_BREAK_S = 300.0  # the usual window of a spectrum, so that none holds beats of two parts

Span = tuple[float, float]


ReflexTest = Literal["deep-breathing", "standing", "valsalva"]
REFLEX_TESTS: tuple[ReflexTest, ...] = get_args(ReflexTest)


@dataclass(frozen=True)
class Segment:
    """A stretch of the recording's clock.

    As a stage of a protocol it may be a reflex ``test``, have breathing paced at ``pace_hz``, and
    have a ``prompt`` for the subject. ``breaks_s`` are the times left out between its parts, which
    ``duration_s`` does not count. A Valsalva test may state its strain's length, ``strain_s``.
    """

    name: str
    start_s: float
    duration_s: float
    test: ReflexTest | None = None
    pace_hz: float | None = None
    prompt: str = ""
    breaks_s: tuple[Span, ...] = ()
    strain_s: float | None = None

    def __post_init__(self) -> None:
        # JSON gives lists, and a segment must be hashable.
        object.__setattr__(self, "breaks_s", tuple(map(tuple, self.breaks_s)))

    @property
    def between_s(self) -> float:
        return sum(end_s - start_s for start_s, end_s in self.breaks_s)

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s + self.between_s

    @property
    def parts_s(self) -> tuple[Span, ...]:
        edges_s = [self.start_s, *chain.from_iterable(self.breaks_s), self.end_s]
        return tuple(zip(edges_s[::2], edges_s[1::2], strict=True))

    def over(self, parts_s: Sequence[Span]) -> "Segment":
        """The same segment in these parts, which are in time order."""
        if any(end_s <= start_s for start_s, end_s in parts_s):
            raise UsageError("a segment, and each of its parts, must end after it starts")
        breaks_s = tuple((before[1], after[0]) for before, after in pairwise(parts_s))
        if any(end_s - start_s < SHORTEST_BREAK_S - 1e-3 for start_s, end_s in breaks_s):
            raise UsageError("a segment's parts must be in order, and at least 5 minutes apart")
        if breaks_s and (self.test or self.pace_hz):
            raise UsageError("a reflex test or paced breathing cannot have several parts")
        duration_s = sum(end_s - start_s for start_s, end_s in parts_s)
        return replace(self, start_s=parts_s[0][0], duration_s=duration_s, breaks_s=breaks_s)

    def to_dict(self) -> dict[str, object]:
        """The fields of a stage appear only if they are set."""
        stage = {key: getattr(self, key) for key in ("test", "pace_hz", "prompt", "strain_s")}
        span = {"name": self.name, "start_s": self.start_s, "duration_s": self.duration_s}
        if self.breaks_s:
            span["parts_s"] = list(map(list, self.parts_s))
        return span | {key: value for key, value in stage.items() if value}


@dataclass(frozen=True)
class Subject:
    """Free text, except for the two dates, which are YYYY-MM-DD or empty."""

    code: str = ""
    group: str = ""
    sex: str = ""
    birth_date: str = ""
    recorded_on: str = ""
    session: str = ""
    notes: str = ""
    condition: str = ""  # last, since callers may give the others by position

    def __post_init__(self) -> None:
        _parse_date("birth date", self.birth_date)
        _parse_date("recording date", self.recorded_on)
        if (self.age_years or 0) < 0:
            raise UsageError(f"the birth date {self.birth_date} is after {self.recorded_on}")

    @property
    def age_years(self) -> float | None:
        """Decimal age on the day of the recording."""
        if not (self.birth_date and self.recorded_on):
            return None
        lived = date.fromisoformat(self.recorded_on) - date.fromisoformat(self.birth_date)
        return round(lived.days / DAYS_PER_YEAR, 3)

    def to_dict(self) -> dict[str, object]:
        return {**asdict(self), "age_years": self.age_years}


def _parse_date(name: str, text: str) -> None:
    try:
        if text:
            date.fromisoformat(text)
    except ValueError:
        raise UsageError(f"the {name} must be a date like 1990-01-31, not {text!r}") from None
