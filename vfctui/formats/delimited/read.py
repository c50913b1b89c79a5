"""Reading a table as what the evidence shows it to be, or asking."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from vfctui.engine.model.notices import Doubt
from vfctui.engine.settings.source import UNITS, InputSettings
from vfctui.errors import AmbiguousInputError, InputError
from vfctui.formats.channels import find_label, which_channel
from vfctui.formats.content import Content, Sampled, Timed, heart_of
from vfctui.formats.delimited import labchart, waves
from vfctui.formats.delimited.devices import HEADER_LINES, read_hints
from vfctui.formats.delimited.evidence import Evidence, Reading, Weight
from vfctui.formats.delimited.intervals import read_beat_times, read_intervals
from vfctui.formats.delimited.layout import Column
from vfctui.formats.delimited.lists import one_value_a_line
from vfctui.formats.delimited.names import Meaning
from vfctui.formats.delimited.people import check_one_person
from vfctui.formats.delimited.roles import Roles
from vfctui.formats.delimited.samples import read_samples, wave_labels
from vfctui.formats.delimited.scan import PREVIEW_LINES, Table
from vfctui.formats.delimited.streams import one_stream
from vfctui.formats.intervals import units
from vfctui.text import printable


def read_delimited(blocks: Iterator[str], options: InputSettings) -> Content:
    """Read the text of a table, given in blocks of whole lines."""
    wanted, blocks = options.channel, one_value_a_line(blocks)
    first = next(blocks, "")
    hints = read_hints(first.split("\n", HEADER_LINES)[:HEADER_LINES])
    marked: list[tuple[int, str]] = []
    if hints.format == labchart.FORMAT:
        blocks = labchart.plain_rows(first, blocks, marked)
        first = next(blocks)
    elif hints.format == "text" and (stream := one_stream(first, wanted)):
        first, blocks = stream.only(first), map(stream.only, blocks)
        hints = replace(hints, names=stream.names, notices=stream.notices)
        options = replace(options, channel=None) if stream.was_asked_for else options
    reader = _Reader(Roles(Table(first, blocks, hints, marked), heart_of(options)), options)
    content = reader.unaided() if options.channel is None else reader.chosen(options.channel)
    check_one_person(reader.table)
    if isinstance(content, Sampled) and wanted and not options.channel:
        return replace(content, channel=len(content.signals) - 1)
    return content


class _Reader:
    def __init__(self, roles: Roles, options: InputSettings) -> None:
        self.roles, self.table, self.options = roles, roles.table, options
        self.evidence = Evidence(roles, options)
        self.labels = [column.label for column in roles.table.columns]

    def unaided(self) -> Content:
        readings = self.evidence.strongest()
        if self.table.is_prose() and not any(one.weight >= Weight.SHOWN for one in readings):
            raise InputError("it is text with some numbers in it, not intervals or samples")
        if not readings:
            raise self._unexplained()
        if len(readings) > 1 or readings[0].tentative:
            raise self._unclear(readings)
        return self._take(readings[0])

    def chosen(self, wanted: str) -> Content:
        """Signals are numbered among themselves, as in any other format; intervals by column."""
        roles = self.roles
        only_waves = roles.waves and not roles.intervals
        if self.evidence.said_sampled or (only_waves and self.evidence.are_waves(roles.waves)):
            return self._chosen_signal(wanted)
        column = self.table.columns[find_label(self.labels, wanted)]
        if column in roles.clocks:
            return read_beat_times(self.table, column, self.options)
        if column.meaning is Meaning.HEART_RATE:
            raise units.heart_rate_refusal(column.quoted)
        if column.holds != "numbers":
            raise InputError(f"its {column.quoted} holds no numbers")
        return self._intervals(column, shown=column in roles.intervals)

    def _take(self, reading: Reading) -> Content:
        match reading.kind:
            case "samples":
                return self._samples()
            case "intervals":
                return self._intervals(self._only(reading.columns), reading.weight >= Weight.SHOWN)
            case "beat times":
                return read_beat_times(self.table, reading.columns[0], self.options)
            case "heart rate":
                raise units.heart_rate_refusal(reading.columns[0].quoted)
            case "results":
                raise InputError(
                    f"it is a table of subjects or results ({reading.columns[0].quoted}), "
                    "not a recording: `vfctui study` reads those"
                )

    def _unexplained(self) -> InputError:
        if not (columns := self.evidence.unnamed):
            listed = ", ".join(printable(label)[:40] for label in self.labels[:12])
            return InputError(f"no column holds intervals, beat times or samples: {listed}")
        return units.which_unit(self.roles.median(self._only(columns)), self.options)

    def _unclear(self, readings: Sequence[Reading]) -> InputError:
        if any(reading.kind == "beat times" for reading in readings):
            cause = "no column holds intervals, though its times may be those of beats"
            return which_channel(cause, self.labels)
        if not self.options.fs_hz:
            cause = "its columns could be intervals, or the samples of an ECG or a pulse wave"
            return AmbiguousInputError(
                f"{cause}: give --unit for intervals, or --fs for samples", "input.unit", UNITS
            )
        return AmbiguousInputError(
            f"no heartbeats were found in its numbers as a signal at {self.options.fs_hz:g} Hz: "
            "check that rate; if they are intervals, give --unit samples or --unit ms",
            "input.unit",
            UNITS,
        )

    def _chosen_signal(self, wanted: str) -> Content:
        signals, intervals = self.roles.waves, self.roles.intervals
        by_number = wanted in map(str, range(1, len(signals) + 1))
        for position, wave in enumerate(signals):
            if not by_number and wanted in (str(wave.position + 1), wave.name):
                return self._samples(position)
        position = find_label([*wave_labels(signals), *(c.label for c in intervals)], wanted)
        if position < len(signals):
            return self._samples(position)
        return self._intervals(intervals[position - len(signals)], shown=True)

    def _only(self, columns: Sequence[Column]) -> Column:
        """The one column of intervals; the same intervals in two units count as one."""
        filled = [column for column in columns if len(self.roles.values(column))] or columns
        first = self.roles.values(filled[0])
        for other in map(self.roles.values, filled[1:]):
            if len(other) != len(first) or not any(
                np.allclose(first, other * scale, rtol=0.005) for scale in (1e-3, 1, 1e3)
            ):
                error = which_channel("several columns could be the intervals", self.labels)
                error.choices = tuple(error.choices[column.position] for column in filled)
                raise error
        return filled[0]

    def _intervals(self, column: Column, shown: bool) -> Timed:
        """They must not look like a wave; if they were ``shown`` to be intervals, not clearly."""
        check_one_person(self.table)  # before their clocks, which start again, are found wrong
        timed = read_intervals(self.table, column, self.roles.clocks, self.options)
        if self.options.unit:
            return timed
        # An ECG may begin with minutes of loose leads.
        later = timed.beats.rr_ms[PREVIEW_LINES:]
        later = later[max(len(later) - PREVIEW_LINES, 0) // 2 :][:PREVIEW_LINES]
        if not shown and waves.wave_odds(later) >= waves.CLEAR:
            raise waves.which_rate(later, self.options)
        low_bpm, high_bpm = self.evidence.heart.usual_bpm
        usual = 60_000 / high_bpm <= np.median(timed.beats.rr_ms) <= 60_000 / low_bpm
        least = waves.DOUBTFUL if usual else waves.DOUBTFUL_AT_UNUSUAL_RATE
        if self.evidence.wave_odds(column) < (waves.CLEAR if shown else least):
            return timed
        text = (
            "its numbers were read as intervals, but they recur as the samples of an ECG or a "
            f"pulse wave do: give --unit {timed.unit} if they are intervals, or else their "
            "sampling rate with --fs"
        )
        rates = waves.which_rate(self.roles.values(column), self.options).readings
        doubt = Doubt("unit_doubt", text).settled_by({"input.unit": timed.unit}, *rates)
        return replace(timed, notices=(*timed.notices, doubt))

    def _samples(self, channel: int | None = None) -> Sampled:
        roles = self.roles
        if not roles.waves:
            raise InputError("none of its columns holds samples")
        clock, counter = next(iter(roles.clocks), None), next(iter(roles.counters), None)
        sampled = read_samples(self.table, roles.waves, clock, counter, self.options)
        return replace(sampled, channel=channel)
