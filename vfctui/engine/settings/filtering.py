"""Settings of the interval filter."""

from dataclasses import dataclass

from vfctui.engine.settings.option import Method, option

# Each function lies under engine.filters. All but auto take a series and these settings.
FILTERS = {
    "auto": Method(
        "auto:auto_filter",
        "drop_around_ectopic",
        "Intervals bounded by ectopic beats or artefacts were excluded automatically",
    ),
    "machado": Method(
        "machado:machado_filter",
        "r t",
        "Abnormal intervals were corrected or deleted with Machado's (2008) filter"
        " (R = {r:g}, T = {t:g})",
    ),
    "machado-delete": Method(
        "machado:machado_delete_filter",
        "r",
        "Abnormal intervals were deleted with Machado's (2008) filter (R = {r:g})",
    ),
    "malik": Method(
        "malik:malik_filter",
        "r",
        "Intervals over {percent:g} % from the previous one were deleted (Malik's rule)",
    ),
    "wessel": Method(
        "wessel:wessel_filter",
        "seed",
        "Abnormal intervals were replaced with the adaptive filter of Wessel et al. (2000;"
        " random seed {seed})",
    ),
    "lipponen": Method(
        "lipponen:lipponen_filter",
        "",
        "Artefacts were corrected with a filter after Lipponen and Tarvainen (2019)",
    ),
    "none": Method("", "", "No automatic interval filter was applied"),
}


@dataclass(frozen=True)
class FilterSettings:
    method: str = option("auto", "How abnormal intervals are found", choices=tuple(FILTERS))
    r: float = option(0.2, "R: the largest relative change that is normal", limits=(0.01, 0.99))
    t: float = option(
        0.05, "T: how close a correction must come to the expected interval", limits=(0.001, 0.99)
    )
    drop_around_ectopic: bool = option(
        False, "Also drop two beats before and three after each ectopic one"
    )
    seed: int = option(0, "Seed of the random replacements", limits=(0, 2**32 - 1))

    @property
    def wording(self) -> str:
        """For a methods paragraph."""
        return FILTERS[self.method].wording.format(**vars(self), percent=100 * self.r)
