"""The dialogs that change what the Study screen is asked: its columns, rows and methods."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.errors import AmbiguousInputError, UsageError
from vfctui.tui.dialogs import ChecklistDialog, Choice, ChoiceDialog, Dialog, Field, FormDialog
from vfctui.tui.workspace import WorkspaceApp
from vfctui.workflow.study.request import NO_SUBJECT, SCALES, StudyRequest

if TYPE_CHECKING:
    from vfctui.workflow.study.table import StudyTable

_AUTOMATIC = "automatic"
# Each field of the request: the key that picks it in the menu, and its label. The second factor
# is the part of ``by`` after its comma.
_MENU = {
    "by": ("g", "Column of the groups"),
    "second": ("b", "Second factor between them"),
    "covariates": ("o", "Covariates"),
    "against": ("x", "Correlate with"),
    "control": ("c", "Control group"),
    "subject": ("s", "Column of the subjects"),
    "within": ("w", "Conditions or sessions"),
    "segment": ("e", "Segment"),
    "average_segments": ("v", "Average a subject's segments"),
    "where": ("r", "Only the rows where"),
    "acceptable_only": ("a", "Only acceptable rows"),
    "scale": ("l", "Scale of the main test"),
    "transform": ("t", "Normalise for the other tests"),
    "match": ("m", "Pair by sex and age"),
    "factors": ("n", "Number of factors"),
    "add": ("i", "Indices to add"),
    "fit_apart": ("f", "Fit each group's factors apart"),
}
_LABEL_WIDTH = max(len(label) for _, label in _MENU.values()) + 2
_MOST_OFFERED = 200
_NONE_UNLESS_SET = ("where", "add", "second", "covariates", "against")
_SCALES = {
    "auto": "the scale that suits each index",
    "raw": "untransformed values, with all the other tests",
}
_NEEDED = "The analysis needs this."
_WHY = {"subject": "Rows with the same value in it are of one person."}


@dataclass(frozen=True)
class Chooser:
    """Asks about one request, and calls ``changed`` with the new one."""

    app: WorkspaceApp
    request: StudyRequest
    table: StudyTable
    changed: Callable[[StudyRequest], object]

    def menu(self) -> None:
        choices = [
            Choice(name, f"{label:<{_LABEL_WIDTH}}{self._shown(name)}", key)
            for name, (key, label) in _MENU.items()
            if self.request.reads(name) and (name != "second" or self.request.takes_two_factors)
        ]
        self.app.ask(ChoiceDialog("Columns, rows and methods", choices), self.change)

    def settle(self, error: AmbiguousInputError) -> None:
        """Ask for the one thing that the analysis found unclear."""
        name = error.setting
        if name == "where" or not error.choices:
            return
        choices = [Choice({name: _value(name, one)}, _label(name, one)) for one in error.choices]
        if name == "segment":
            choices.append(Choice({"segment": "", "average_segments": True}, "All, averaged"))
        dialog = ChoiceDialog(_MENU[name][1], choices[:_MOST_OFFERED], _WHY.get(name, _NEEDED))
        self.app.ask(dialog, lambda changes: self._set(**changes))

    def change(self, name: str) -> None:
        """Flip one field of the request, or ask for its value."""
        if isinstance(value := self._current(name), bool):
            self._set(**{name: not value})
        else:
            self.app.ask(self._dialog(name, value), lambda answer: self._set(**{name: answer}))

    def _dialog(self, name: str, value: Any) -> Dialog[Any]:
        table = self.table
        if name == "indices":
            return self._indices("Indices: tick none for the usual ones", value)
        heading = _MENU[name][1]
        if name == "add":
            return self._indices(heading, value)
        if name in ("covariates", "against"):
            return self._columns(heading, name, value)
        if name == "scale":
            scales = [Choice(scale, f"{scale}: {_SCALES[scale]}") for scale in SCALES]
            return ChoiceDialog(heading, scales, current=value)
        if name == "factors":
            field = Field("Factors", str(value or ""), "empty for Kaiser's rule")
            return FormDialog(heading, [field], _count)
        if name == "where":
            field = Field("Rows", "; ".join(value), "such as group=control; session=1,2")
            return FormDialog(heading, [field], _conditions)
        if name == "within" and self.request.analysis == "conditions":
            lagged = ["lag"] if any("_lag" in key for key in table.numbers) else []
            columns = [Choice(one, one) for one in dict.fromkeys([*table.label_columns, *lagged])]
            return ChecklistDialog("Conditions: one column or two", columns, value)
        names: Sequence[str] = table.label_columns
        if name == "control":
            names = table.levels(self._current("by") or table.role("group"))
        elif name == "segment":
            names = table.levels(table.role("segment"))
        offered = ["", *names[:_MOST_OFFERED], *([NO_SUBJECT] if name == "subject" else [])]
        choices = [
            Choice(_value(name, one), _label(name, one) or self._unset(name)) for one in offered
        ]
        return ChoiceDialog(heading, choices, current=value)

    def _indices(self, heading: str, ticked: Sequence[str]) -> ChecklistDialog[str]:
        keys = dict.fromkeys([*self.table.measures, *self.table.numbers])
        return ChecklistDialog(heading, [*map(_index_choice, keys)], ticked)

    def _columns(self, heading: str, name: str, ticked: Sequence[str]) -> ChecklistDialog[str]:
        table = self.table
        words = [table.role("sex") or ""] if name == "covariates" else []
        return ChecklistDialog(
            heading, [_index_choice(key) for key in (*words, *table.explanatory) if key], ticked
        )

    def _current(self, name: str) -> Any:
        if name not in ("by", "second"):
            return getattr(self.request, name)
        by = self.request.by
        first, _, second = (by, "", "") if by in self.table.text else by.partition(",")
        return first if name == "by" else second

    def _unset(self, name: str) -> str:
        pooled = name == "by" and self.request.analysis in ("conditions", "correlate")
        return "none" if pooled or name in _NONE_UNLESS_SET else _AUTOMATIC

    def _set(self, **changes: Any) -> None:
        if "by" in changes:
            changes["control"] = ""  # it named a value of the other column
        if "second" in changes:
            both = (self._current("by") or self.table.role("group"), changes.pop("second"))
            changes["by"] = ",".join(filter(None, both))
        self.changed(replace(self.request, **changes))

    def _shown(self, name: str) -> str:
        value = self._current(name)
        if isinstance(value, bool):
            return "yes" if value else "no"
        text = ", ".join(value) if isinstance(value, tuple) else str(value or "")
        return text or self._unset(name)


def _index_choice(key: str) -> Choice[str]:
    return Choice(key, f"{key:<20} {CATALOGUE[key].label}" if key in CATALOGUE else key)


def _label(name: str, text: str) -> str:
    return f"{text}: no row repeats a subject" if (name, text) == ("subject", NO_SUBJECT) else text


def _value(name: str, text: str) -> object:
    return tuple(filter(None, [text])) if name in ("within", "covariates", "against") else text


def _count(text: str) -> int:
    if text and not (text.isdecimal() and len(text) < 4):
        raise UsageError("write a whole number, or nothing")
    return int(text or 0)


def _conditions(text: str) -> tuple[str, ...]:
    parts = tuple(filter(None, map(str.strip, text.split(";"))))
    if not all("=" in part for part in parts):
        raise UsageError("write COLUMN=VALUE, with a semicolon between conditions")
    return parts
