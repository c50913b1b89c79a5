"""The Library's entries as rows and words."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from weakref import WeakKeyDictionary

from rich.cells import cell_len

from vfctui.engine.model.notes import Segment
from vfctui.present.wording import describe_input, describe_quality
from vfctui.text import format_clock, plural, printable
from vfctui.tui.widgets.sheet import Column, Row, Sheet
from vfctui.workflow.library.entry import Assessment, Entry
from vfctui.workflow.library.view import View

# By what each sorts on: the key that chooses it, and the column at its widest.
COLUMNS = {
    "name": ("n", Column("Name", 60, keep="end")),
    "code": ("c", Column("Subject", 12)),
    "group": ("g", Column("Group", 10)),
    "condition": ("o", Column("Condition", 14)),
    "session": ("s", Column("Session", 10)),
    "length": ("l", Column("Length", 17, right=True)),
    "quality": ("q", Column("Quality", 13)),
    "heart_rate": ("h", Column("HR", 4, right=True)),
    "rmssd": ("r", Column("RMSSD", 6, right=True)),
    "stops": ("t", Column("Stops", 6, right=True)),
    "reviewed": ("v", Column("Reviewed", 9)),
    "sex": ("x", Column("Sex", 6)),
    "age": ("a", Column("Age", 5, right=True)),
    "notes": ("e", Column("Notes", None)),
}
_SHOWN_IF_FILLED = ("code", "group", "condition", "session", "sex", "age", "notes")
# In a narrow window these go to the right of the figures, in turn, until the figures show.
_GIVING_WAY = ("session", "condition", "group")
_NARROWEST_NAME, _NARROWEST_COLUMN = 14, 4
_MARGINS = 3  # the gaps at the two ends, and the scroll bar

# Thousands of rows are redrawn several times a second while they fill in.
_cells: WeakKeyDictionary[Entry, dict[str, str]] = WeakKeyDictionary()


def name_in(folder: Path, path: Path) -> str:
    return "/".join(path.parts[len(folder.parts) :])


def library_sheet(
    entries: Sequence[Entry], folder: Path, view: View, selected: Collection[Path], width: int
) -> Sheet:
    for entry in entries:
        if entry not in _cells:
            _cells[entry] = _cells_of(entry)
    texts = {key: [_cells[entry].get(key, "") for entry in entries] for key in COLUMNS}
    if view.deep:
        texts["name"] = [printable(name_in(folder, entry.path)) for entry in entries]
    columns = {
        key: _fitted(key, cells, view)
        for key, cells in texts.items()
        if any(cells) or key not in _SHOWN_IF_FILLED
    }
    columns = _arranged(columns, width)
    keys = list(columns)
    rows = tuple(
        Row(tuple(cells), alerts=_alerts(entry, keys), marked=entry.path in selected)
        for entry, *cells in zip(entries, *(texts[key] for key in keys), strict=True)
    )
    return Sheet(tuple(columns.values()), rows)


def _fitted(key: str, cells: Sequence[str], view: View) -> Column:
    column = COLUMNS[key][1]
    title = column.title + (("↓" if view.descending else "↑") if key == view.sort_by else "")
    widest = max(_NARROWEST_COLUMN, *map(cell_len, {title, *cells}))
    return replace(column, title=title, width=column.width and min(widest, column.width))


def _arranged(columns: dict[str, Column], width: int) -> dict[str, Column]:
    """The name takes the room that the columns up to Reviewed leave."""
    keys, name = list(columns), columns["name"]

    def room() -> int:
        beside = keys[1 : keys.index("reviewed") + 1]
        return width - _MARGINS - sum((columns[key].width or 0) + 1 for key in beside)

    for key in _GIVING_WAY:
        if key in keys and room() < min(name.width or 0, _NARROWEST_NAME):
            keys.remove(key)
            keys.insert(keys.index("reviewed") + 1, key)
    name = replace(name, width=min(name.width or 0, max(room(), _NARROWEST_NAME)))
    return {key: columns[key] for key in keys} | {"name": name}


def _cells_of(entry: Entry) -> dict[str, str]:
    name = printable(entry.path.name)
    if not entry.is_recording:
        return (
            {"name": f"{name}/"} if entry.kind == "folder" else {"name": name, "quality": "table"}
        )
    cells = vars(entry.subject) | {
        "name": name,
        "quality": _quality(entry.assessment),
        "reviewed": "yes" if entry.approved else "again" if entry.reviewed else "no",
        "age": _number(entry.subject.age_years, 1),
    }
    if figures := entry.figures:
        stretch = figures.stretch
        cells["length"] = _span(stretch) if stretch else format_clock(figures.input.duration_s)
        cells["heart_rate"] = _number(figures.heart_rate_bpm, 0)
        cells["rmssd"] = _number(figures.rmssd_ms, 1)
        cells["stops"] = str(figures.stops)
    return cells


def _alerts(entry: Entry, keys: list[str]) -> frozenset[int]:
    stands_out = {
        "quality": entry.assessment and entry.assessment.fault,
        "length": entry.figures and entry.figures.stretch,
        "stops": entry.needs_person,
        "reviewed": entry.reviewed and not entry.approved,
        "name": entry.figures and any(n.code == "sidecar_unclear" for n in entry.figures.notices),
    }
    return frozenset(keys.index(key) for key, does in stands_out.items() if does)


def _number(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:.{decimals}f}"


def _span(stretch: Segment) -> str:
    return f"{format_clock(stretch.start_s)}–{format_clock(stretch.end_s)}"


def _quality(found: Assessment | None) -> str:
    if found is None:
        return "…"
    if found.figures is None:
        return "! error"
    return f"{'! poor' if found.fault else 'ok'} {found.figures.quality.edited_percent:.1f} %"


def describe_entry(entry: Entry) -> str:
    if not entry.is_recording:
        what = "a folder" if entry.kind == "folder" else "a table of results, which opens in Study"
        return f"{entry.path.name}: {what}"
    found, figures = entry.assessment, entry.figures
    details = [found.fault] if found else ["not checked yet"]
    if figures and (stretch := figures.stretch):
        which = f"the {stretch.name} {format_clock(stretch.duration_s)}, " if stretch.name else ""
        details.insert(0, f"only {which}{_span(stretch)}{',' if which else ''} is analysed")
    if figures:
        details += [notice.removesuffix(".") for notice in figures.notices]
        details.append(f"{describe_input(figures.input)}; {describe_quality(figures.quality)}")
    subject = entry.subject
    known = ", ".join(filter(None, (subject.code, subject.condition, subject.session)))
    name = f"{entry.path.name} ({known})" if known else entry.path.name
    return f"{name}: {'. '.join(filter(None, details))}"


def describe_folder(entries: Sequence[Entry], shown: Sequence[Entry] | None, selected: int) -> str:
    """``shown`` are those that a search finds, if there is one."""
    files = [entry for entry in entries if entry.is_recording]
    counts = {
        "selected": selected,
        "reviewed": sum(entry.approved for entry in files),
        "to review": sum(entry.needs_person for entry in files),
        "to check": sum(entry.assessment is None for entry in files),
    }
    total = plural(len(files), "recording")
    if shown is not None:
        total = f"{sum(entry.is_recording for entry in shown):,} of {total}"
    return ", ".join([total, *(f"{count:,} {what}" for what, count in counts.items() if count)])
