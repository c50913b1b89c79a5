"""The flags that commands share, and the options that they make."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from vfctui.cli.output import progress_bar
from vfctui.engine.model.events import may_name_event
from vfctui.engine.settings.detector import DETECTORS
from vfctui.engine.settings.filtering import FILTERS
from vfctui.engine.settings.presets import PRESETS
from vfctui.engine.settings.source import KINDS, UNITS
from vfctui.errors import UsageError
from vfctui.text import parse_clock, split_names

if TYPE_CHECKING:
    from vfctui.workflow.document import Document
    from vfctui.workflow.options import Options
    from vfctui.workflow.windows import Contents

_KEY_OF_FLAG = {
    "preset": "preset",
    "start": "segment.start_s",
    "segment_duration": "segment.duration_s",
    "segment_end": "segment.end_s",
    "filter": "filter.method",
    "detector": "detector.method",
    "channel": "input.channel",
    "fs": "input.fs_hz",
    "unit": "input.unit",
    "kind": "input.kind",
    "ascii": "display.ascii",
    "theme": "display.theme",
}


def seconds(text: str) -> float:
    """An argument type: a length of time."""
    try:
        return parse_clock(text)
    except UsageError as error:
        raise argparse.ArgumentTypeError(error.message) from None


def moment(text: str) -> float | str:
    """An argument type: a time into the recording, or as text a time of day or an event."""
    return text if text.startswith("@") or may_name_event(text) else seconds(text)


def add_settings_flags(parser: argparse.ArgumentParser) -> None:
    """--preset, --config and --set."""
    add = parser.add_argument_group("settings").add_argument
    add("--preset", choices=PRESETS, metavar="NAME", help=", ".join(PRESETS))
    add("--config", type=Path, metavar="FILE", help="settings in TOML")
    add("--set", action="append", metavar="KEY=VALUE", help="any setting; may be repeated")


def add_analysis_flags(parser: argparse.ArgumentParser) -> None:
    """The settings flags, and those that choose what is analysed and how."""
    group = parser.add_argument_group("what is analysed")
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add("--start", type=moment, metavar="S", help="from: 90, 1:30, 5min, @23:00, or an event")
    either("--duration", type=seconds, dest="segment_duration", metavar="S", help="for this long")
    either(
        "--end", type=moment, dest="segment_end", metavar="S", help="or until this time or event"
    )
    add("--protocol", metavar="NAME|FILE", help="named segments, such as five-stage")
    add("--filter", choices=FILTERS, metavar="NAME", help=", ".join(FILTERS))
    add("--detector", choices=DETECTORS, metavar="NAME", help=", ".join(DETECTORS))
    add("--channel", metavar="C", help="a label, or a number from 1")
    add("--fs", type=float, metavar="HZ", help="sampling rate, if the file has none")
    add("--unit", choices=UNITS, help="unit of the intervals")
    add("--kind", choices=KINDS, help="what the signal is, if that is unclear")
    add_settings_flags(parser)


def add_display_flags(parser: argparse.ArgumentParser) -> None:
    """For commands that open the app."""
    add = parser.add_argument_group("display").add_argument
    add("--ascii", action="store_true", default=None, help="draw with ASCII characters only")
    add("--theme", metavar="NAME", help="dark, light, high-contrast, colour-blind, monochrome")


def add_decimal_comma_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--decimal-comma", action="store_true", help="CSV with decimal commas and semicolons"
    )


def options_from(arguments: argparse.Namespace) -> "Options":
    """The options of whichever shared flags the command has, checked before any work starts."""
    from vfctui.workflow.options import Options, parse_assignment

    given = {name: value for name, value in vars(arguments).items() if value is not None}
    overrides = dict(map(parse_assignment, given.get("set", ())))
    overrides |= {key: given[flag] for flag, key in _KEY_OF_FLAG.items() if flag in given}
    options = Options(given.get("config"), overrides, given.get("protocol"))
    options.settings()
    return options


def document_from(arguments: argparse.Namespace) -> "Document":
    """Open the command's ``file``, with a progress bar."""
    options = options_from(arguments)
    from vfctui.workflow.document import open_document

    with progress_bar("finding beats") as progress:
        return open_document(arguments.file, options, progress)


def add_contents_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="an ECG or a list of intervals; - is standard input")
    add("--indices", type=split_names, metavar="KEYS", help="such as rmssd,lf_hf or 'sd*'; main")
    add("--window", type=seconds, metavar="S", help="analyse sliding windows this long")
    add("--step", type=seconds, metavar="S", help="between windows (default: their length)")
    add("--hourly", action="store_true", help="analyse each hour of the clock")


def contents_from(arguments: argparse.Namespace) -> "Contents":
    if arguments.step is not None and arguments.window is None:
        raise UsageError("--step needs --window")
    if arguments.hourly and arguments.window is not None:
        raise UsageError("give --hourly or --window, not both")
    from vfctui.workflow.index_choice import choose_indices
    from vfctui.workflow.segments import HOURLY
    from vfctui.workflow.windows import Contents

    keys = None if arguments.indices is None else tuple(choose_indices(arguments.indices))
    return Contents(keys, *(HOURLY if arguments.hourly else (arguments.window, arguments.step)))


def add_format_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--format", choices=("table", "json", "csv"), default="table")
    add("--methods", action="store_true", help="add a methods paragraph for a paper")
    add_decimal_comma_flag(parser)


def check_format(arguments: argparse.Namespace) -> None:
    if arguments.decimal_comma and arguments.format != "csv":
        raise UsageError("--decimal-comma needs --format csv")
    if arguments.methods and arguments.format == "csv":
        raise UsageError("--methods needs --format table or json")
