"""A recording's results as a readable table, JSON or CSV."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from vfctui.engine.indices.reflex import TEST_OF
from vfctui.engine.model.beats import LABEL_NAMES
from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.model.recorder import RecorderStatus
from vfctui.engine.model.table import Cell, Table
from vfctui.errors import CancelledError, VfctuiError
from vfctui.formats.csv_writer import csv_lines
from vfctui.present.methods import methods_paragraph
from vfctui.present.overview import headlines, named_methods
from vfctui.present.results import Results, describe_stretch, gather, stretch_name
from vfctui.present.tables import table_to_text, wrap
from vfctui.present.windows import windows_table
from vfctui.present.wording import describe_input, describe_quality
from vfctui.text import format_number, plural
from vfctui.workflow.analysis import ROW_FIELDS, Analysis, analyse, analyse_windows, batch_rows
from vfctui.workflow.document import Document, open_document
from vfctui.workflow.options import Options
from vfctui.workflow.segments import named_segments
from vfctui.workflow.windows import USUAL_KEYS, Contents, Window

_AFTER_RECORDING = ("mean_hr", "mean_nn", "sdnn", "rmssd", "pnn50", "lf", "hf", "lf_hf")
_MAIN_GUTTER, _MOST_MAIN_COLUMNS = 4, 3
_LABELS_WIDTH, _VALUE_WIDTH = 28, 10  # about: changes that would not fit get a table of their own


@dataclass(frozen=True)
class Request:
    """``form`` is table, json or csv."""

    contents: Contents = field(default_factory=Contents)
    form: str = "table"
    methods: bool = False
    decimal_comma: bool = False
    width: int = 80


def printout(
    document: Document, request: Request, progress: Progress = no_progress
) -> tuple[str, list[str]]:
    """The text, and the notices that go with it."""
    keys, spacing_s = request.contents.keys, request.contents.spacing_s
    if spacing_s and request.form == "table":
        keys = keys or USUAL_KEYS
    whole = analyse(document, keys=keys)
    parts = [analyse(document, segment, keys) for segment in named_segments(document)]
    windows = analyse_windows(whole, *spacing_s, keys, progress) if spacing_s else None
    if request.form == "json":
        text = _json(whole, parts, windows, request)
    elif request.form == "csv":
        rows = map(Analysis.to_row, windows) if windows else batch_rows(parts or [whole])
        text = "".join(_csv(rows, keys, request.decimal_comma))
    else:
        text = "\n".join(_heading(document, request.width)) + "\n"
        if windows:
            text += "\n" + table_to_text(_by_key(windows, keys or ()), request.width)
        else:
            text += _indices_text(gather(whole, parts), keys, request.width)
        if request.methods:
            text += f"\nMethods\n{wrap(methods_paragraph(whole), request.width, '')}\n"
    of_parts = [
        f"{part.segment.name}: {notice}"
        for part in parts
        for notice in part.notices
        if notice not in document.notices
    ]
    if parts and request.form != "json":
        return text, [*document.notices, *of_parts]
    return text, [*(whole.notices if request.form == "table" else whole.warnings), *of_parts]


def _csv(
    rows: Iterable[Mapping[str, Cell]], keys: Iterable[str] | None, decimal_comma: bool
) -> Iterator[str]:
    """The lines of a table like batch's."""
    columns = (*ROW_FIELDS, *(keys or CATALOGUE))
    return csv_lines(columns, ([row[column] for column in columns] for row in rows), decimal_comma)


def beats_csv(analysis: Analysis, decimal_comma: bool = False) -> Iterator[str]:
    """The lines of ``time_s,label``, to the microsecond."""
    beats = analysis.beats
    labels = (LABEL_NAMES[code] for code in beats.codes)
    rows = zip(beats.times_s.round(6).tolist(), labels, strict=True)
    return csv_lines(("time_s", "label"), rows, decimal_comma)


def main_indices(
    status: RecorderStatus, options: Options, width: int, progress: Progress
) -> tuple[str, list[str]]:
    """The table and its notices. A recording that cannot be analysed is still a recording."""
    try:
        document = open_document(status.file, options, progress)
        tests = {segment.test for segment in named_segments(document)}
        keys = (*_AFTER_RECORDING, *(key for key, test in TEST_OF.items() if test in tests))
        return printout(document, Request(Contents(keys), width=width))
    except VfctuiError as error:
        return "", [f"no indices: {error}"]
    except CancelledError:
        return "", []


def _heading(document: Document, width: int) -> list[str]:
    methods = named_methods(document)
    if document.stored:
        methods.append(plural(len(document.sidecar.history.splices), "saved edit"))
    return [wrap(f"{document.name}: {describe_input(document.input)}", width), ", ".join(methods)]


def _indices_text(results: Results, keys: tuple[str, ...] | None, width: int) -> str:
    results = replace(results, columns=results.columns[:-1] or results.columns)
    lines = []
    for analysis in (column.analysis for column in results.columns):
        name = f"{analysis.segment.name} {describe_stretch(analysis)}".strip()
        lines.append(wrap(f"{name}: {describe_quality(analysis.quality)}", width))
        lines += [wrap(f"  warning: {why}", width, "    ") for why in analysis.quality.reasons]
    if keys is None:
        lines += ["", _main_text([column.analysis for column in results.columns], width)]
    notes = [f"No Z-scores: {results.z_failure}"] if results.z_failure else results.z_notes
    if said := [wrap(note, width) for note in (*notes, *results.change_notes)]:
        lines += ["", *said]
    most_columns = max((width - _LABELS_WIDTH) // _VALUE_WIDTH, len(results.columns))
    tables = (
        table_to_text(table, width)
        for table in results.tables(keys, with_keys=True, most_columns=most_columns)
    )
    return "\n".join([*lines, "", *tables])


def _main_text(analyses: list[Analysis], width: int) -> str:
    """One stretch's indices run down a few columns; several stretches get a column each."""
    shown = headlines(analyses)
    if len(analyses) > 1:
        rows = tuple((one.label, one.unit, *one.values) for one in shown)
        names = ("Main indices", "", *map(stretch_name, analyses))
        return table_to_text(Table("", names, rows), width).rstrip("\n")
    labels = max(len(one.label) for one in shown)
    cells = [f"{one.label:<{labels}} {format_number(one.values[0]):>7} {one.unit}" for one in shown]
    pitch = max(map(len, cells)) + _MAIN_GUTTER
    depth = math.ceil(len(cells) / min(max(width // pitch, 1), _MOST_MAIN_COLUMNS))
    lines = ("".join(cell.ljust(pitch) for cell in cells[row::depth]) for row in range(depth))
    return "\n".join(["Main indices", *map(str.rstrip, lines)])


def _by_key(analyses: Iterable[Analysis], keys: tuple[str, ...]) -> Table:
    """Headed by keys, which fit in 80 columns; the labels and units go below."""
    table = windows_table([Window.of(analysis, keys) for analysis in analyses], keys)
    start, *labels, edited, acceptable = table.columns
    return replace(
        table, columns=(start, *keys, edited, acceptable), notes=(", ".join(labels), *table.notes)
    )


def _json(
    whole: Analysis, parts: list[Analysis], windows: Iterator[Analysis] | None, request: Request
) -> str:
    def chosen(tree: dict[str, Any]) -> dict[str, Any]:
        return tree | {
            "indices": {key: tree["indices"][key] for key in request.contents.keys or CATALOGUE}
        }

    tree = chosen(whole.to_dict())
    if parts:
        tree["segments"] = [chosen(part.results_to_dict()) for part in parts]
    if windows:
        tree["windows"] = [chosen(window.results_to_dict()) for window in windows]
    if request.methods:
        tree["methods"] = methods_paragraph(whole)
    return json.dumps(tree, indent=2, allow_nan=False) + "\n"
