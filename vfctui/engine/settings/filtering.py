"""Settings of the interval filter."""

from dataclasses import dataclass

from vfctui.engine.settings.option import option

FILTERS = ("auto", "machado", "machado-delete", "malik", "wessel", "lipponen", "none")


@dataclass(frozen=True)
class FilterSettings:
    method: str = option("auto", "text", "How abnormal intervals are found", choices=FILTERS)
    r: float = option(
        0.2,
        "number",
        "R: the largest relative change that is normal",
        limits=(0.01, 0.99),
        used_with=("filter.method", "machado", "machado-delete", "malik"),
    )
    t: float = option(
        0.05,
        "number",
        "T: how close a correction must come to the expected interval",
        limits=(0.001, 0.99),
        used_with=("filter.method", "machado"),
    )
    drop_around_ectopic: bool = option(
        False,
        "flag",
        "Also drop two beats before and three after each ectopic one",
        used_with=("filter.method", "auto"),
    )
    seed: int = option(
        0,
        "whole",
        "Seed of the random replacements",
        limits=(0, 2**32 - 1),
        used_with=("filter.method", "wessel"),
    )
