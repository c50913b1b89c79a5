"""The form for the subject of a recording, or of several."""

from collections.abc import Collection

from vfctui.engine.model.notes import Subject
from vfctui.tui.dialogs import Field, FormDialog
from vfctui.workflow.batch.table_dates import typed_dates

FIELDS = ("code", "group", "sex", "birth_date", "recorded_on", "session", "condition", "notes")
DATES = ("birth_date", "recorded_on")
HINTS = {
    "sex": "F or M",
    "birth_date": "such as 1990-01-31, 31/1/1990 or 31 Jan 1990",
    "recorded_on": "a date, or today",
    "condition": "such as supine or tilt",
}


def field_label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def subject_form(
    subject: Subject, heading: str = "Subject", differing: Collection[str] = ()
) -> FormDialog[Subject]:
    """``differing`` are the fields in which several recordings do not agree."""
    hints = HINTS | dict.fromkeys(differing, "they differ; each keeps its own")
    form = [
        Field(field_label(name), getattr(subject, name), hints.get(name, "")) for name in FIELDS
    ]
    age = subject.age_years
    text = "The two dates give the age." if age is None else f"Age: {age:.2f} years."
    return FormDialog(heading, form, _parse, f"{text} ↑↓ or tab changes field.")


def _parse(*texts: str) -> Subject:
    typed = dict(zip(FIELDS, texts, strict=True))
    typed |= zip(DATES, typed_dates([typed[name] for name in DATES]), strict=True)
    return Subject(**typed)
