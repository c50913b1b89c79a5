"""How often a study finds what is not there: ``python -m benchmarks.null_studies [STUDIES]``.

Log-normal studies are put into tables and analysed as ``vfctui study`` analyses them. With nothing
to find, the geometric means, or the ratios by which they change, are equal. For the power, the
first group or the last condition is then multiplied by ``EFFECT``. A table holds one study in each
of its columns; they share only the sizes of the groups, and the subjects' age and sex.
"""

import argparse
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import print_table
from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.model.progress import no_progress
from vfctui.engine.statistics.significance import ALPHA
from vfctui.workflow.study.cohort import gather
from vfctui.workflow.study.compare import compare
from vfctui.workflow.study.conditions import conditions
from vfctui.workflow.study.correlate import correlate
from vfctui.workflow.study.repeatability import repeatability
from vfctui.workflow.study.request import StudyRequest
from vfctui.workflow.study.result import plain
from vfctui.workflow.study.table import StudyTable

LIMIT_PERCENT = 6.5
STUDIES, SEED = 4000, 1
EFFECT, POWER_SHARE = 0.6, 0.25
FEWEST, MOST = 8, 20
# The SD of the logarithm between subjects, within a subject, and of a power; and its fall a year.
BETWEEN_SD, WITHIN_SD, POWER_SD, AGE_SLOPE = 0.5, 0.25, 1.0, -0.02
CORRELATION = 0.8
KEYS = [key for key, index in CATALOGUE.items() if index.transform in ("ln", "log10")][:20]
ANALYSES: dict[str, Callable[..., Any]] = {
    one.__name__: one for one in (compare, conditions, correlate, repeatability)
}


@dataclass(frozen=True)
class Design:
    """Each group has a factor on its SDs, and may have a size and a level.

    ``changes`` are each condition's ratio to the first, in every group. With ``uneven``, the SD
    within a subject grows from one condition to the next. ``papers`` leads to the p in the JSON
    that the papers' tables lead with.
    """

    analysis: str
    spreads: tuple[float, ...] = (1,)
    sizes: tuple[int, ...] = ()
    levels: tuple[float, ...] = ()
    changes: tuple[float, ...] = (1,)
    uneven: bool = False
    flags: Mapping[str, Any] = field(default_factory=dict)
    papers: tuple[str, ...] = ()


_BY, _AGE = {"by": "group"}, {"by": "group", "covariates": ("age",)}
_MIXED = ("effects", "group × session", "p")
DESIGNS = {
    "two groups": Design("compare", (1, 1)),
    "two groups, 8 and 20, SDs 2:1": Design("compare", (2, 1), (8, 20)),
    "three groups, 8, 14 and 20, SDs 2:1:1": Design("compare", (2, 1, 1), (8, 14, 20)),
    "matched pairs, SDs 2:1": Design("compare", (2, 1), flags={"match": True}),
    "two groups and age, 8 and 20, SDs 2:1": Design("compare", (2, 1), (8, 20), flags=_AGE),
    "three groups, sex and age, 8, 14 and 20, SDs 2:1:1": Design(
        "compare", (2, 1, 1), (8, 14, 20), flags=_AGE | {"by": "group,sex"}
    ),
    "two conditions": Design("conditions", changes=(1, 1)),
    "four conditions, SDs 1:2:3:4": Design("conditions", changes=(1,) * 4, uneven=True),
    "three conditions by two segments": Design(
        "conditions", changes=(1,) * 3, uneven=True, flags={"within": ("session", "segment")}
    ),
    "both groups halve, from levels 1.5:1": Design(
        "conditions", (1, 1), (), (1.5, 1), (1, 0.5), flags=_BY, papers=_MIXED
    ),
    "no change, 8 and 20, levels 2:1": Design(
        "conditions", (1, 1), (8, 20), (2, 1), (1, 1), flags=_BY, papers=_MIXED
    ),
    "both halve, 8 and 20, SDs 2:1, and age": Design(
        "conditions", (2, 1), (8, 20), (1.5, 1), (1, 0.5), flags=_AGE
    ),
    "three groups halve, 8, 14 and 20, SDs 2:1:1": Design(
        "conditions", (2, 1, 1), (8, 14, 20), (1.5, 1, 1), (1, 0.5), flags=_BY
    ),
    "two groups, 8 and 20, SDs 2:1, four conditions": Design(
        "conditions", (2, 1), (8, 20), (1.5, 1), (1, 0.5, 0.7, 1), uneven=True, flags=_BY
    ),
    "two sessions": Design("repeatability", changes=(1, 1)),
    "any of 28 correlations, after Holm": Design("correlate", papers=("pearson", "p_holm_shown")),
}


def _rows(design: Design, effect: float, rng: np.random.Generator) -> Iterator[dict[str, object]]:
    sizes = design.sizes or rng.integers(FEWEST, MOST + 1, len(design.spreads))
    segments = "ab" if "within" in design.flags else "a"
    ages = rng.uniform(20, 60, MOST)
    slope = AGE_SLOPE if design.flags.keys() & {"match", "covariates"} else 0
    for group, (size, spread) in enumerate(zip(sizes, design.spreads, strict=True)):
        if "match" not in design.flags:  # the first group is older, so age must be allowed for
            ages = rng.uniform(20, 60, MOST) + 8 * (group == 0 and "covariates" in design.flags)
        level = math.log(40 * (design.levels[group] if design.levels else 1))
        for subject, age in enumerate(ages[:size]):
            own = level + slope * (age - 40) + rng.normal(0, spread * BETWEEN_SD, len(KEYS))
            who = {"subject": f"g{group}s{subject}", "group": f"g{group}", "age": age}
            for session, change in enumerate(design.changes, 1):
                moved = effect if group == 0 and session == len(design.changes) else 1
                sd = spread * WITHIN_SD * (session / 2 if design.uneven else 1)
                for segment in segments:
                    values = change * moved * np.exp(own + rng.normal(0, sd, len(KEYS)))
                    when = {"sex": "FM"[subject % 2], "session": session, "segment": segment}
                    yield who | when | dict(zip(KEYS, values, strict=True))


def _powers(related: bool, rng: np.random.Generator) -> Iterator[dict[str, object]]:
    """Eight of them. If they are ``related``, the logarithms of the first two are."""
    for subject in range(rng.integers(FEWEST, MOST + 1)):
        z = rng.normal(size=8)
        if related:
            z[1] = CORRELATION * z[0] + math.sqrt(1 - CORRELATION**2) * z[1]
        values = np.exp(5 + POWER_SD * z)
        yield {"subject": f"s{subject}"} | dict(zip(KEYS, values, strict=False))


def significant_percent(design: Design, studies: int, effect: float = 1) -> tuple[float, float]:
    """By the headline, and by the p that leads the papers' tables if the design names it."""
    rng, found = np.random.default_rng(SEED), list[list[bool]]()
    paths = [("headline", "p_holm_shown" if design.analysis == "correlate" else "p")]
    paths.append(design.papers or paths[0])
    while len(found) < studies:
        if design.analysis == "correlate":
            pairs = _analyse(design, list(_powers(effect != 1, rng)))["pairs"]
            counted = pairs if effect == 1 else pairs[:1]
            found.append([any(_is_under(one, path) for one in counted) for path in paths])
        else:
            indices = _analyse(design, list(_rows(design, effect, rng)))["indices"]
            found += [[_is_under(one, path) for path in paths] for one in indices.values()]
    headline, papers = 100 * np.mean(found[:studies], axis=0)
    return headline, papers if design.papers else math.nan


def _analyse(design: Design, rows: list[dict[str, object]]) -> Any:
    text = {name: [str(row[name]) for row in rows] for name in rows[0]}
    numeric = [name for name, cell in rows[0].items() if isinstance(cell, float)]
    numbers = {name: np.array([row[name] for row in rows]) for name in numeric}
    table = StudyTable(Path("simulated"), text, numbers, {name: name for name in numeric}, (), 0)
    request = StudyRequest(design.analysis, table.path, subject="subject", **design.flags)
    return plain(ANALYSES[design.analysis](gather(request, table), no_progress).data)


def _is_under(data: Any, path: tuple[str, ...]) -> bool:
    """A study that was not tested is an error here, since it would lower the count."""
    return reduce(lambda inner, name: inner[name], path, data) < ALPHA


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", type=int, nargs="?", default=STUDIES, help="for each design")
    studies, rows, worst = parser.parse_args().studies, [], 0.0
    for name, design in DESIGNS.items():
        false, papers = significant_percent(design, studies)
        power, _ = significant_percent(design, math.ceil(POWER_SHARE * studies), EFFECT)
        beside = f"{papers:.1f}" if design.papers else ""
        rows.append((f"`{design.analysis}`", name, f"{false:.1f}", beside, f"{power:.0f}"))
        worst = max(worst, false)
    print_table(("analysis", "design", "false (%)", "raw and pooled (%)", "power (%)"), rows)
    if worst > LIMIT_PERCENT:
        raise SystemExit(f"a design has {worst:.1f} % false findings, over {LIMIT_PERCENT} %")


if __name__ == "__main__":
    main()
