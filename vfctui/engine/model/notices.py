"""What vfctui has to say about a file or a result. A new kind of notice is a code below."""

from collections.abc import Mapping
from typing import Literal, Self, get_args

# fmt: off
# What was done or assumed. The numbers are as good without it.
Information = Literal[
    "backup", "breathing_from_ecg", "channel_chosen", "config_in_use", "corrected", "gaps",
    "labels_in_file", "layout_assumed", "left_out", "no_effect", "sampled_stretches", "saved_beats",
    "selection", "written",
    "renamed", "strain_length", "time_zone",
]
# Something to know before the numbers are used.
Caution = Literal[
    "band_mismatch", "clock_doubt", "damaged", "ectopic_beats", "edits_unused", "export_loss",
    "filter_failed", "lone_pauses", "lossy", "lost_time", "missing_values", "mixed_rows",
    "not_acceptable_rows", "rate_overridden", "rescued_edits", "segment_changed", "skipped_lines",
    "spectrum_gaps", "subjects_mismatch", "test_assumption", "too_few", "unit_assumed",
    "unit_of_power", "unusual_rate", "pulse_variability", "old_reference",
    "design_doubt", "sessions_differ", "stale_table", "mixed_settings", "unchecked_rows",
    "reviewed_earlier", "reviewed_otherwise", "sidecar_unclear", "strain_doubt", "zone_assumed",
]
# Why the result is not acceptable.
Spoiling = Literal[
    "channel_doubt", "impossible_intervals", "irregular_rhythm", "level_too_high", "no_intervals",
    "repeated_intervals", "too_fast", "too_little_usable", "too_much_edited", "unit_doubt",
    "unreviewed_beats", "implausible_series",
]
# fmt: on
Code = Information | Caution | Spoiling

CODES = {"information": Information, "caution": Caution, "spoils": Spoiling}
WEIGHTS = {code: weight for weight, codes in CODES.items() for code in get_args(codes)}


class Notice(str):
    """A sentence for a person, with a stable ``code`` and its ``weight`` for a program."""

    code: Code

    def __new__(cls, code: Code, text: str) -> Self:
        notice = super().__new__(cls, text)
        notice.code = code
        return notice

    def __reduce__(self) -> tuple[type[Self], tuple[Code, str]]:
        return type(self), (self.code, str(self))

    @property
    def weight(self) -> str:
        return WEIGHTS[self.code]

    @property
    def spoils(self) -> bool:
        return self.weight == "spoils"


Notices = tuple[Notice, ...]


class Doubt(Notice):
    """A doubt about a file. Each of ``readings`` is a likely answer, as settings."""

    readings: tuple[Mapping[str, object], ...] = ()

    def settled_by(self, *readings: Mapping[str, object]) -> Self:
        self.readings = readings
        return self
