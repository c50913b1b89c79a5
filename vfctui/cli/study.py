"""``vfctui study``: statistics on a batch table, or on anyone's table of indices."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vfctui.cli.options import add_format_flags, check_format
from vfctui.cli.output import print_json, print_notices, progress_bar, say, terminal_width
from vfctui.errors import UsageError
from vfctui.text import split_names
from vfctui.workflow.study.remarks import caution
from vfctui.workflow.study.request import ANALYSES, SCALES, StudyRequest

if TYPE_CHECKING:
    from vfctui.present.study.view import StudyView


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "vfctui study ANALYSIS TABLE [options]"
    add, group = parser.add_argument, parser.add_argument_group
    meanings = "; ".join(f"{name}: {meaning}" for name, meaning in ANALYSES.items())
    add("analysis", choices=ANALYSES, metavar="ANALYSIS", help=meanings)
    add("table", type=Path, metavar="TABLE", help="CSV or .xlsx, one row a recording")
    names: dict[str, Any] = {"type": split_names, "action": "extend"}

    add = group("columns (found by their usual names if not given)").add_argument
    add("--by", metavar="COL", help="the groups; two factors as COL,COL")
    add("--control", metavar="VALUE", help="the control group")
    add("--subject", metavar="COL", help="the subjects; none if no row repeats one")
    add("--within", metavar="COL", help="the conditions or sessions; two as COL,COL", **names)
    add("--indices", metavar="KEYS", help="such as rmssd,lf_hf or 'sd*'; main; all", **names)
    add("--covariates", metavar="COLS", help="adjust for these, such as age,mean_hr", **names)
    add("--against", metavar="COLS", help="correlate: each index with these columns", **names)

    add = group("rows").add_argument
    add("--where", action="append", metavar="COL=VALUE", help="only these rows; may be repeated")
    add("--segment", metavar="NAME", help="only this segment")
    add("--average-segments", action="store_true", help="average a subject's segments")
    add("--acceptable-only", action="store_true", help="leave out rows of poor quality")

    add = group("methods").add_argument
    add("--scale", choices=SCALES, help="raw leads with the tests of untransformed values")
    add("--transform", action="store_true", help="normalise skewed indices before testing")
    add("--match", action="store_true", help="compare: pair the subjects by sex and age")
    add("--factors", type=_count, metavar="N", help="factors: how many (default: Kaiser's rule)")
    add("--add", metavar="KEYS", help="factors: show where further indices belong", **names)
    add("--fit-apart", action="store_true", help="screen: give each group its own factors")

    add = group("output").add_argument
    add("-o", "--output", type=Path, metavar="OUT.html", help="also write a report with charts")
    add("--save-reference", type=Path, metavar="FILE.json", help="screen: keep the controls' norms")
    add_format_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    check_format(arguments)
    if arguments.save_reference and arguments.analysis != "screen":
        raise UsageError("--save-reference goes with study screen")
    choices: dict[str, Any] = {}
    for field in fields(StudyRequest):
        if value := getattr(arguments, field.name):
            choices[field.name] = tuple(value) if isinstance(value, list) else value
    request = StudyRequest(**choices)
    from vfctui.present.report.page import SUFFIXES
    from vfctui.present.report.study import write_study_report
    from vfctui.present.study.run import run_study
    from vfctui.storage.output import Output
    from vfctui.workflow.study.save_reference import save_reference

    output = arguments.output and Output(arguments.output, [request.table], SUFFIXES)
    with progress_bar(request.analysis) as progress:
        study = run_study(request, progress)
    # The files come first, since a reader that closes the pipe ends the command.
    written = save_reference(request, arguments.save_reference) if arguments.save_reference else []
    if output:
        written += [*write_study_report(study, output), f"wrote {output.path}"]
    _print(study, arguments)
    sys.stdout.flush()
    print_notices(study.notices)
    for line in written:
        say(line)
    return 0


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)


def _print(study: "StudyView", arguments: argparse.Namespace) -> None:
    from vfctui.present.tables import table_to_csv, table_to_text, wrap

    if arguments.format == "json":
        print_json(study.to_dict())
    elif arguments.format == "csv":
        sys.stdout.writelines(table_to_csv(study.result.flat, arguments.decimal_comma))
    else:
        width = terminal_width()
        parts = [wrap(study.title, width) + "\n"]
        # A result that is piped or pasted must not lose its caution, as it would on standard error.
        parts += [wrap(caution(notice), width) + "\n" for notice in study.cautions]
        parts += ["".join(wrap(one, width) + "\n" for one in study.lead)] if study.lead else []
        parts += [table_to_text(table, width) for table in study.tables]
        parts += [wrap(study.methods, width, "") + "\n"] if arguments.methods else []
        sys.stdout.write("\n".join(parts))
