"""The form for a recording's subject."""

from dataclasses import fields

from vfctui.engine.model.notes import Subject
from vfctui.tui.dialogs import Field, FormDialog

_HINTS = {"birth_date": "YYYY-MM-DD", "recorded_on": "YYYY-MM-DD", "sex": "F or M"}


def subject_form(subject: Subject) -> FormDialog[Subject]:
    form = [
        Field(name.replace("_", " ").capitalize(), getattr(subject, name), _HINTS.get(name, ""))
        for name in (field.name for field in fields(Subject))
    ]
    age = subject.age_years
    text = "The two dates give the age." if age is None else f"Age: {age:.2f} years."
    return FormDialog("Subject", form, Subject, f"{text} ↑↓ or tab changes field.")
