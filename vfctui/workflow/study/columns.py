"""The names in a study's table: of its measures, its groups and its levels."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from pathlib import PurePath

from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.formats.headings import role_of_heading, squeeze
from vfctui.text import fold
from vfctui.workflow.batch.name_words import words_of

# Numbers that describe a recording, not a heart: analysed only when asked for by name.
_BOOKKEEPING = (
    "starts ends date fecha time beats editedpercent usablepercent warnings index row unnamed0 lag"
    " stopsleft fshz"
)
# How batch made a row. In someone else's table these headings may mean anything.
_PROVENANCE = "version settings kind fs_hz reviewed stops_left asked stamp relative_path"
# Headings made of these words count the rows, say when they were taken, or describe the person.
_ROW_WORDS = "n no nr nro num number numero row fila item obs observation order orden case caso"
_TIME_WORDS = (
    "day days dia dias week weeks semana semanas month months mes meses year years ano anos hour"
    " hours hora minute minuto time tiempo timepoint moment momento period periodo night noche"
    " visit visita session sesion rep repeat repetition repeticion replicate run date fecha"
)
_BODY_WORDS = (
    "age edad weight peso mass masa height talla estatura altura stature bmi imc bsa waist cintura"
    " hip cadera whr fat grasa circumference perimetro bodyweight"
)
_FILLER_WORDS = (
    "body corporal study of de del in en at birth index indice kg g lb lbs cm m m2 y yr yrs"
    " percent pre post baseline basal gestational point"
)
# Where a level lies in time, if its name says. Any other lies between the first two.
_TIME_ORDER = (
    "pre pretest before antes inicial initial",
    "post posttest postest after despues final",
    "followup seguimiento",
)
# These come first, and recovery last, only where the table's own order is just the alphabet's.
_AT_REST = "baseline basal rest resting reposo supine supino supina lying acostado"
_RECOVERY = "recovery recuperacion"
_CONTROL_NAMES = "control controls controles ctrl ctl healthy sano sanos normal placebo"


def find_control(groups: Iterable[str]) -> str | None:
    """The group that has one of the usual names of a control group."""
    by_name = {squeeze(group): group for group in groups}
    return next((by_name[name] for name in _CONTROL_NAMES.split() if name in by_name), None)


def same_label(text: str) -> str:
    """One form for labels that look alike. Unlike ``squeeze``, it keeps A-1 apart from A1."""
    return unicodedata.normalize("NFKC", text).casefold().strip().removesuffix(".") or text


def find_name(wanted: str, names: Iterable[str]) -> str | None:
    """The name as given, or else in another spelling."""
    alike = [name for name in names if same_label(name) == same_label(wanted)]
    return wanted if wanted in alike else next(iter(alike), None)


def provenance_columns(headings: Collection[str]) -> frozenset[str]:
    """The columns that say how batch made each row; none if the table is not batch's."""
    is_ours = "stops_left" in headings or ("preset" in headings and "settings" in headings)
    return frozenset(name for name in _PROVENANCE.split() if is_ours and name in headings)


def is_measure(heading: str) -> bool:
    return not (
        role_of_heading(heading)[0]
        or squeeze(heading) in _BOOKKEEPING.split()
        or is_descriptor(heading)
    )


def is_descriptor(heading: str) -> bool:
    """Whether it heads row numbers, times such as days, or a measure of the body."""
    return not squeeze(heading) or _made_of(heading, f"{_ROW_WORDS} {_TIME_WORDS} {_BODY_WORDS}")


def describes_body(heading: str) -> bool:
    return _made_of(heading, _BODY_WORDS, _TIME_WORDS)


def tells_time(heading: str) -> bool:
    return _made_of(heading, _TIME_WORDS, _ROW_WORDS)


def _made_of(heading: str, words: str, allowed: str = "") -> bool:
    found, wanted = set(re.findall(r"[^\W_]+", fold(heading))), set(words.split())
    if found.intersection(_BODY_WORDS.split()):
        found.discard("2")  # as in kg/m^2, whereas "week 2" heads that week's values
    return bool(found & wanted) and found <= wanted.union(f"{_FILLER_WORDS} {allowed}".split())


def names_occasion(label: str) -> bool:
    """Whether it is a usual name of a session or a condition, such as pre, day 3 or supine."""
    kinds = {word.kind for word in words_of(PurePath(f"{label}.x"))}
    timed = any(squeeze(label) in words.split() for words in _TIME_ORDER)
    return timed or (bool(kinds) and kinds <= {"session", "condition"})


def names_group(label: str) -> bool:
    """Whether it is a usual name of a group, such as control or patients."""
    return {word.kind for word in words_of(PurePath(f"{label}.x"))} == {"group"}


def is_before_and_after(levels: Iterable[str]) -> bool:
    words = set(map(squeeze, levels))
    return sum(bool(words.intersection(names.split())) for names in _TIME_ORDER) > 1


def in_time_order(levels: Sequence[str]) -> list[str]:
    """Before, then after, though a folder lists "post" ahead of "pre"."""
    first, *later = _TIME_ORDER
    if list(levels) == sorted(levels, key=str.casefold):
        first, later = f"{first} {_AT_REST}", [_RECOVERY, *later]
    ranks = {word: rank for rank, words in enumerate((first, "", *later)) for word in words.split()}
    return sorted(levels, key=lambda level: ranks.get(squeeze(level), 1))


def label_of(key: str) -> str:
    """An index's name. That of a return map holds for all its lags when the key has none."""
    if key not in CATALOGUE and key.endswith("_lag") and f"{key}1" in CATALOGUE:
        return CATALOGUE[f"{key}1"].label.removesuffix(", lag 1")
    return CATALOGUE[key].label if key in CATALOGUE else key.replace("age_years", "age (years)")


def unit_of(key: str) -> str:
    return CATALOGUE[key].unit if key in CATALOGUE else ""
