"""The table of a recording's indices, for the terminal, the Indices screen and the report."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import itemgetter

import numpy as np

from vfctui.engine.indices.reflex import TEST_OF
from vfctui.engine.model.catalogue import CATALOGUE, GROUPS, REFLEX_GROUP
from vfctui.engine.model.index import Index
from vfctui.engine.model.results import IndexValue
from vfctui.engine.model.table import Cell, Table
from vfctui.engine.statistics.norms import outside
from vfctui.errors import VfctuiError
from vfctui.present.methods import methods_paragraph
from vfctui.present.z_scores import z_notes, z_scores
from vfctui.workflow.analysis import Analysis
from vfctui.workflow.segments import describe


@dataclass(frozen=True, eq=False)
class Column:
    """One stretch, with its Z-scores by index key."""

    analysis: Analysis
    z: dict[str, float]

    @property
    def name(self) -> str:
        return stretch_name(self.analysis)


@dataclass(frozen=True)
class IndexRow:
    """One index in each stretch. A star follows a Z that lies outside the controls' range.

    ``changes`` are those of the later segments from the first, in the index's unit.
    """

    index: Index
    unit: str
    values: tuple[float | None, ...]
    z: tuple[str, ...]
    reasons: list[str]
    changes: tuple[float | None, ...] = ()

    @property
    def has_value(self) -> bool:
        return any(value is not None for value in self.values)


@dataclass(frozen=True, eq=False)
class Results:
    """The named segments, then the stretch that the settings ask for.

    ``z_failure`` is why there are no Z-scores although a reference is set.
    """

    columns: tuple[Column, ...]
    z_notes: tuple[str, ...] = ()
    z_failure: VfctuiError | None = None

    @property
    def whole(self) -> Analysis:
        return self.columns[-1].analysis

    @property
    def parts(self) -> list[Analysis]:
        return [column.analysis for column in self.columns[:-1]]

    @property
    def later(self) -> list[Column]:
        """The named segments after the first."""
        return [column for column in self.columns[1:] if column.analysis.segment.name]

    @property
    def change_titles(self) -> list[str]:
        return [f"Δ {column.name}" for column in self.later]

    @property
    def change_notes(self) -> list[str]:
        text = f"Δ is the change from {self.columns[0].name}, in the index's own unit."
        return [text] if self.later else []

    @property
    def has_z(self) -> bool:
        return any(column.z for column in self.columns)

    @property
    def warnings(self) -> list[str]:
        """Why a stretch is not acceptable."""
        return self._said([column.analysis.quality.reasons for column in self.columns])

    @property
    def notices(self) -> list[str]:
        return self._said([column.analysis.notices for column in self.columns])

    def row(self, key: str) -> IndexRow:
        found = [column.analysis.indices[key] for column in self.columns]
        scores = (column.z.get(key) for column in self.columns)
        first, later = found[0].value, (one.analysis.indices[key].value for one in self.later)
        tests = [column.analysis.segment.test for column in self.columns]
        # That the other segments are not its test goes without saying.
        own_test = TEST_OF[key] if key in TEST_OF and TEST_OF[key] in tests else None
        reasons: list[tuple[str, ...]] = [
            (one.reason,) if one.value is None and own_test in (None, test) else ()
            for one, test in zip(found, tests, strict=True)
        ]
        return IndexRow(
            CATALOGUE[key],
            unit_among(key, found),
            tuple(one.value for one in found),
            tuple(
                "" if z is None else f"{z:.1f}{'*' if outside(np.array(z)) else ''}" for z in scores
            ),
            self._said(reasons),
            tuple(None if value is None or first is None else value - first for value in later),
        )

    def groups(self, keys: Collection[str] | None = None) -> Iterator[tuple[str, list[IndexRow]]]:
        """Each group's name and its rows. Reflex tests lead if any was done."""
        tested = any(column.analysis.segment.test for column in self.columns)
        for name in sorted(GROUPS, key=lambda name: not (tested and name == REFLEX_GROUP)):
            if rows := [self.row(i.key) for i in GROUPS[name] if keys is None or i.key in keys]:
                yield name, rows

    def tables(
        self, keys: Collection[str] | None, with_keys: bool = False, most_columns: int = 99
    ) -> Iterator[Table]:
        """A table for each group. Indices that are absent for one reason share a note.

        A group with no value at all, as for a channel that the recording lacks, gets no heading:
        its notes come last.
        """
        lacking: list[str] = []
        for group, rows in self.groups(keys):
            known, absent = [row for row in rows if row.has_value], defaultdict(list)
            for row in rows:
                for reason in row.reasons:
                    absent[reason].append(row.index.label)
            notes = tuple(
                f"Absent ({reason}): {'all' if len(names) == len(rows) > 1 else '; '.join(names)}."
                for reason, names in absent.items()
            )
            if not known:
                lacking += [f"{group}: absent ({'; '.join(absent)})."]
            elif self.parts:
                *tables, last = self._side_by_side(group, known, most_columns)
                yield from (*tables, replace(last, notes=notes))
            else:
                shown = [0, 1, 2, *([3] if self.has_z else []), *([4] if with_keys else [])]
                lines = [
                    (one.index.label, *one.values, one.unit, *one.z, one.index.key) for one in known
                ]
                head, *body = map(itemgetter(*shown), [(group, "", "", "Z", ""), *lines])
                yield Table("", head, tuple(body), notes)
        if lacking:
            yield Table("", (), (), tuple(lacking))

    def _side_by_side(self, group: str, rows: list[IndexRow], most_columns: int) -> Iterator[Table]:
        """The values, then the changes. An index's Z-scores go in a row under it."""
        titles = [column.name for column in self.columns]
        if any(change is not None for row in rows for change in row.changes):
            titles += self.change_titles
        starts = [0]
        if len(titles) > most_columns:
            count = len(self.columns)
            starts = [*range(0, count, most_columns), *range(count, len(titles), most_columns)]
        for start, stop in pairwise([*starts, len(titles)]):
            lines: list[tuple[Cell, ...]] = []
            for row in rows:
                lines.append((row.index.label, row.unit, *(*row.values, *row.changes)[start:stop]))
                scores = (*row.z, *[""] * len(row.changes))[start:stop]
                lines += [("", "Z", *scores)] if any(scores) else []
            yield Table("", (group, "", *titles[start:stop]), tuple(lines))

    def methods(self) -> list[str]:
        """The methods paragraph. It counts intervals, so with segments it is about the first."""
        if not self.parts:
            return [methods_paragraph(self.whole)]
        first = self.parts[0]
        aside = (
            f"The times and counts above are those of the segment {first.segment.name}."
            " Every segment was analysed in the same way."
        )
        return [methods_paragraph(first), *([aside] if len(self.parts) > 1 else [])]

    def _said(self, texts: list[tuple[str, ...]]) -> list[str]:
        """Each text once, with the stretches it is about unless that is all of them."""
        about: dict[str, list[str]] = {}
        for column, said in zip(self.columns, texts, strict=True):
            for text in said:
                about.setdefault(text, []).append(column.name)
        return [
            text if len(names) == len(self.columns) else f"{text} [{', '.join(names)}]"
            for text, names in about.items()
        ]


def gather(whole: Analysis, parts: Sequence[Analysis]) -> Results:
    """Score the stretches against the reference, if one is set."""
    scored = parts or [whole]  # a protocol's stages taken together compare with no controls
    try:
        columns = [Column(analysis, z_scores(analysis)) for analysis in scored]
        notes = tuple(dict.fromkeys(note for analysis in scored for note in z_notes(analysis)))
    except VfctuiError as error:
        return Results(tuple(Column(one, {}) for one in (*parts, whole)), z_failure=error)
    return Results((*columns, *([Column(whole, {})] if parts else [])), notes)


def stretch_name(analysis: Analysis) -> str:
    segment = analysis.segment
    is_all = segment.start_s == 0 and segment.duration_s >= analysis.document.duration_s
    return segment.name or ("all" if is_all else describe_stretch(analysis))


def unit_among(key: str, values: Iterable[IndexValue]) -> str:
    """Some settings change a unit, and only an index that has a value says so."""
    return next((one.unit for one in values if one.value is not None), CATALOGUE[key].unit)


def describe_stretch(analysis: Analysis) -> str:
    return describe(analysis.segment, analysis.document.clock)
