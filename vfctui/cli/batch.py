"""``vfctui batch``: many recordings into one CSV table."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from vfctui.cli.options import add_analysis_flags, add_decimal_comma_flag, options_from
from vfctui.cli.output import print_notices, progress_bar, say
from vfctui.errors import UsageError
from vfctui.workflow.batch.names import PATTERN_EXAMPLE

if TYPE_CHECKING:
    from vfctui.workflow.batch.run import Tally

_MOST_JOBS = 1024


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    parser.usage = "vfctui batch PATH... -o OUT.csv [options]\n       vfctui batch --refresh TABLE"
    add("paths", nargs="*", metavar="PATH", help="files, folders (with subfolders) or patterns")
    add("-o", "--output", metavar="OUT.csv", help="- is standard output")
    add("--refresh", type=Path, metavar="TABLE", help="redo the rows whose recordings changed")
    add("--subjects", type=Path, metavar="TABLE", help="merge its columns, by file or by subject")
    add("--from-names", action="store_true", help="fill empty subject fields from the files' names")
    add(
        "--name-pattern",
        default="",
        metavar="PATTERN",
        help=f"the same, by a pattern such as {PATTERN_EXAMPLE}",
    )
    add("--jobs", type=int, metavar="N", help="processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    add("--fresh", action="store_true", help="redo the files that an earlier run finished")
    add_decimal_comma_flag(parser)
    add_analysis_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.jobs is not None and not 1 <= arguments.jobs <= _MOST_JOBS:
        raise UsageError(f"--jobs must be from 1 to {_MOST_JOBS}, not {arguments.jobs}")
    if arguments.jobs and arguments.scheduler:
        raise UsageError("--jobs has no effect with --scheduler, whose workers set the pace")
    if arguments.refresh:
        return _refresh(arguments)
    if not arguments.paths:
        raise UsageError("name the recordings to analyse: a PATH is required")
    if not arguments.output:
        raise UsageError("name the table to write: -o/--output is required")
    options = options_from(arguments)
    from vfctui.workflow.batch.run import Batch, run_batch

    output = None if arguments.output == "-" else Path(arguments.output)
    batch = Batch(
        arguments.paths,
        output,
        options,
        subjects=arguments.subjects,
        decimal_comma=arguments.decimal_comma,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
        fresh=arguments.fresh,
        from_names=arguments.from_names,
        name_pattern=arguments.name_pattern,
    )
    try:
        with progress_bar("analysing") as progress:
            tally = run_batch(batch, progress)
    except KeyboardInterrupt:
        say("interrupted; the same command resumes" if output else "interrupted")
        raise
    return _ended(tally, f"{output}: {tally.describe()}" if output else tally.describe())


def _refresh(arguments: argparse.Namespace) -> int:
    parser = argparse.ArgumentParser()
    add_arguments(parser)
    unset = vars(parser.parse_args([]))
    if any(vars(arguments)[name] != unset[name] for name in unset.keys() - {"refresh", "jobs"}):
        raise UsageError(
            "--refresh makes each row again with the settings that it had, so it takes only --jobs."
            " To change the recordings or the settings, run a new batch"
        )
    from vfctui.workflow.batch.refresh import refresh_table

    with progress_bar("analysing") as progress:
        refreshed = refresh_table(arguments.refresh, arguments.jobs, progress)
    return _ended(refreshed.tally, f"{arguments.refresh}: {refreshed.describe()}")


def _ended(tally: "Tally", summary: str) -> int:
    for error in tally.errors:
        say(f"vfctui: {error}")
    print_notices(tally.notices)
    say(summary)
    return 1 if tally.failed else 0
