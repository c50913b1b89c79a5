"""Which of a MAT-file's variables are the recording, and at what rate."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vfctui.engine.model.notices import Notice
from vfctui.engine.model.signal import Signal
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import AmbiguousInputError, InputError
from vfctui.formats.channels import find_label, role_of, which_channel
from vfctui.formats.choice import settled
from vfctui.formats.columns import read_columns
from vfctui.formats.content import Content, Sampled
from vfctui.formats.delimited.names import Meaning, meaning_of, unit_of
from vfctui.formats.input_file import InputFile
from vfctui.formats.limits import MAX_CHANNELS, MAX_FS_HZ
from vfctui.formats.matlab.eeglab import eeglab_fields, read_eeglab
from vfctui.formats.matlab.exports import LABCHART, read_labchart, read_physionet
from vfctui.formats.matlab.load import Variables, load_variables
from vfctui.formats.signals.frames import Samples, in_memory
from vfctui.text import listing, printable

_KUBIOS_RR, _KUBIOS_RESAMPLED = "Res.HRV.Data.RR", re.compile(r"Res\.HRV\.Data\.(T_)?RR(dt)?i\b")
_FEWEST_VALUES = 10
_MORE_THAN_ANY_BEATS = 250_000  # two days of them
_RATE = re.compile(
    r"(?P<before>.*?)(?:(?<![a-z])(?:fs|sr|sf|hz)|fs$|s_?rate|s_?freq|samp[a-z]*_?(?:rate|freq[a-z]*)"
    r"|^(?:rate|freq|frequency|fm)$)(?:_?hz)?(?P<after>(?:_.*|e[ck]g|ppg|resp)?)"
)
_STEPS = ("dt", "interval")  # in seconds; Spike2 writes the second
_SECONDS = {"ms": 1e-3, "msec": 1e-3, "s": 1.0, "sec": 1.0, "seconds": 1.0, "us": 1e-6}
_LABELS = re.compile(r"(ch\w*?|sig\w*?|col\w*?)?(label|title|name)s?(_block\d+)?|channels")


@dataclass(frozen=True, eq=False)
class _Column:
    """``label`` tells it from every other in the file, and ``heading`` says what it holds."""

    path: str
    label: str
    heading: str
    values: Samples

    @property
    def holds_intervals(self) -> bool:
        return meaning_of(self.heading) in (Meaning.RR, Meaning.PULSE_INTERVAL)

    @property
    def may_count_samples(self) -> bool:
        return unit_of(self.heading) in ("", "samples") and bool(np.all(self.values % 1 == 0))

    def steps(self) -> tuple[float, float]:
        """The least and the greatest, from value to value."""
        with np.errstate(all="ignore"):
            steps = np.diff(self.values[:1000].astype(np.float64))
            if steps.min() > 0:
                steps = np.diff(self.values.astype(np.float64))
            return float(steps.min()), float(steps.max())

    @property
    def rises(self) -> bool:
        return self.steps()[0] > 0


def read_matlab(source: InputFile, options: InputSettings) -> Content:
    variables = load_variables(source)
    if variables.keys() >= LABCHART:
        return read_labchart(variables)
    if fields := eeglab_fields(variables):
        return read_eeglab(fields, source.path, options)
    if _KUBIOS_RR in variables:
        options = replace(options, channel=options.channel or _KUBIOS_RR)
    val = variables.get("val", np.empty(0))
    if len(variables) == 1 and val.ndim == 2 and not options.unit:
        return read_physionet(val, source.path, options)
    columns = [column for path in variables for column in _columns(variables, path)]
    if not columns:
        raise InputError(
            "this MATLAB file has no vector or matrix of numbers that could be a recording"
            + (f": {printable(listing(variables))}" if variables else "")
            + "; a table must be saved as its columns"
        )
    labels = [column.label for column in columns]
    chosen = columns[find_label(labels, options.channel)] if options.channel else None
    if chosen and _KUBIOS_RESAMPLED.match(chosen.path):
        raise InputError(
            f"Kubios resampled {chosen.path} at even steps. HRV needs the intervals as they were,"
            f" so give --channel {_KUBIOS_RR}."
        )
    tables: dict[tuple[str, int], list[_Column]] = defaultdict(list)
    for column in columns:
        tables[_scope(column.path), len(column.values)].append(column)
    if chosen:
        table = tables[_scope(chosen.path), len(chosen.values)]
    else:
        table = _likeliest(list(tables.values()), labels)
    try:
        content = _read_table(variables, table, chosen, replace(options, channel=None))
    except AmbiguousInputError as error:
        if error.setting != "input.channel":
            raise
        raise which_channel("several variables could be the recording", labels) from None
    if len(tables) > 1 and not chosen:
        read = printable(listing(dict.fromkeys(column.path for column in table)))
        text = f"of the file's variables, only {read} was read; --channel chooses another"
        content = replace(content, notices=(Notice("layout_assumed", text), *content.notices))
    return replace(content, format="matlab")


def _scope(path: str) -> str:
    """The struct that holds a variable. Each cell of an array is a scope of its own."""
    return path if path.endswith("}") else path.rpartition(".")[0]


def _name(path: str) -> str:
    return re.sub(r"\{\d+\}", "", path.rpartition(".")[2])


def _columns(variables: Variables, path: str) -> list[_Column]:
    """Time runs along the longer side of a matrix."""
    array = variables[path].squeeze()
    if array.dtype.kind == "U" or array.ndim not in (1, 2) or max(array.shape) < _FEWEST_VALUES:
        return []
    if array.ndim == 1:
        # In ecg.data and ecg.values, it is the struct that is named after the signal.
        name, outer = _name(path), _name(_scope(path))
        by_outer = meaning_of(name) is Meaning.UNKNOWN and role_of(outer)
        given = _labels(variables, path, 1) if name in ("data", "values") else []
        return [_Column(path, path, given[0] if given else outer if by_outer else name, array)]
    rows = array if len(array) < array.shape[1] else array.T
    if len(rows) > MAX_CHANNELS:
        return []
    given = _labels(variables, path, len(rows))
    return [
        _Column(path, f"{path} {own}", own if given else f"{_name(path)}_{own}", row)
        for own, row in zip(given or map(str, range(1, len(rows) + 1)), rows, strict=True)
    ]


def _labels(variables: Variables, path: str, count: int) -> list[str]:
    """The names of a matrix's channels: rows of text beside it, or EEGLAB's ``chanlocs``."""
    prefix = path[: path.rfind(".") + 1]
    located = [variables.get(f"{prefix}chanlocs({n}).labels") for n in range(1, count + 1)]
    if all(text is not None for text in located):
        return [str(np.ravel(text)[0]).strip() for text in located if text is not None]
    for other, text in variables.items():
        fits = text.dtype.kind == "U" and text.size == count and other.startswith(prefix)
        if fits and _LABELS.fullmatch(other.removeprefix(prefix).lower()):
            return [str(row).strip() for row in text.ravel()]
    return []


def _likeliest(tables: Sequence[list[_Column]], labels: Sequence[str]) -> list[_Column]:
    """The one with an ECG, else with intervals, else with a pulse wave, else by far the longest."""
    longest = max(len(table[0].values) for table in tables)
    for found in (
        [t for t in tables if any(role_of(c.heading) == "ecg" and not c.rises for c in t)],
        [t for t in tables if any(column.holds_intervals for column in t)],
        [t for t in tables if any(role_of(column.heading) == "pulse" for column in t)],
        [t for t in tables if len(t[0].values) > longest / 20],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            break
    raise which_channel("several variables could be the recording", labels)


def _declared_rate(variables: Variables, column: _Column) -> float | None:
    """Of the rates in the nearest struct that has any: the one named after it, or the only one."""
    scope = column.path
    while scope:
        scope = scope.rpartition(".")[0]
        rates = _rates_in(variables, f"{scope}." if scope else "")
        own = {hz for of, hz in rates if of and of in column.heading.lower().replace("_", "")}
        if found := own or {hz for of, hz in rates if not of}:
            return found.pop() if len(found) == 1 else None
    return None


def _rates_in(variables: Variables, prefix: str) -> list[tuple[str, float]]:
    """Each with what else its name says, as ``ecg`` in ``fs_ecg``."""
    rates = []
    for path, array in variables.items():
        name = path.removeprefix(prefix).lower()
        if array.size != 1 or array.dtype.kind == "U" or not path.startswith(prefix):
            continue
        # A rate may lie in a struct of its own, as in header.fs.
        name = re.sub(r"^(hdr|header|info|meta|params?|cfg)\.", "", name)
        value = float(array.item())
        if (match := _RATE.fullmatch(name)) and "." not in name:
            rates.append(((match["before"] + match["after"]).replace("_", ""), value))
        elif name == "isi" and value > 0:  # BIOPAC's
            unit = str(variables.get(path + "_units", np.array([""])).ravel()[0]).strip().lower()
            rates += [("", 1 / (value * _SECONDS[unit]))] if unit in _SECONDS else []
        elif name in _STEPS and 0 < value < 0.1:
            rates.append(("", 1 / value))
    return [(of, hz) for of, hz in rates if 0 < hz <= MAX_FS_HZ]


def _read_table(
    variables: Variables, table: list[_Column], chosen: _Column | None, options: InputSettings
) -> Content:
    clocks = [column for column in table if column.rises]
    others = [column for column in table if column not in clocks]
    lead = chosen or next((c for c in others if role_of(c.heading) == "ecg"), (others or table)[0])
    declared_hz, count = _declared_rate(variables, lead), len(lead.values)
    fs_hz = declared_hz or (options.fs_hz if count > _MORE_THAN_ANY_BEATS else None)
    uneven = any(most > 1.5 * least for least, most in map(_Column.steps, clocks))
    intervals = options.unit or lead in clocks or lead.holds_intervals
    # A rate may also be that of the ECG behind intervals, so the values of the unnamed decide.
    surely_signal = role_of(lead.heading) or count > _MORE_THAN_ANY_BEATS
    if fs_hz and surely_signal and not (uneven or intervals):
        signals = tuple(Signal(c.heading, fs_hz, count, in_memory(c.values)) for c in others)
        return Sampled("matlab", signals, channel=others.index(chosen) if chosen else None)
    if chosen:
        table = [chosen] if chosen in clocks else [*clocks[:1], chosen]
    headings, values = [c.heading for c in table], [c.values for c in table]
    counts_samples = lead in clocks and lead.may_count_samples and not options.unit
    if declared_hz and counts_samples and not options.fs_hz:
        content = read_columns(headings, values, None, replace(options, fs_hz=declared_hz))
        text = (
            f"{printable(lead.label)} was read as sample numbers at the file's {declared_hz:g} Hz;"
            " if they are milliseconds, give --unit ms"
        )
        content = replace(content, notices=(Notice("layout_assumed", text), *content.notices))
    else:
        content = read_columns(headings, values, declared_hz, options)
    return settled(content) if chosen else content
