"""What the columns of anyone's table hold, judged by their headings."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.formats.text import fold

# The usual headings of each role, squeezed, the likeliest first.
ROLES = {
    "subject": (
        "subject subjectid subjectcode subj participant participantid patient patientid sujeto "
        "paciente code codigo id"
    ),
    "group": "group grupo cohort arm diagnosis",
    "session": "session sesion visit visita occasion trial",
    "segment": (
        "segment segmento condition condicion stage etapa phase fase manoeuvre maneuver maniobra "
        "posture position"
    ),
    "sex": "sex sexo gender",
    "age": "ageyears age edad edadanos",
    "file": "file filename archivo",
    "error": "error",
    "acceptable": "acceptable",
    "preset": "preset",
    "duration": "durations",
}
# Numbers that describe a recording, not a heart: analysed only when asked for by name.
_BOOKKEEPING = (
    "starts ends birthdate recordedon date fecha time notes beats editedpercent usablepercent "
    "warnings index row unnamed0 lag"
)
NOT_INDICES = frozenset(" ".join([*ROLES.values(), _BOOKKEEPING]).split())

_CONTROL_NAMES = "control controls controles ctrl ctl healthy sano sanos normal placebo"
# Other programs' names for our indices, where squeezing does not already make them equal.
_OTHER_NAMES = {
    "meanrr": "mean_nn",
    "avnn": "mean_nn",
    "sdrr": "sdnn",
    "stdrr": "sdnn",
    "tp": "total_power",
    "lfpower": "lf",
    "hfpower": "hf",
    "vlfpower": "vlf",
    "lfhfratio": "lf_hf",
    "hti": "triangular_index",
    "alpha1": "dfa_alpha1",
    "alpha2": "dfa_alpha2",
}
# Squeezing keeps these: LF+HF is not LF/HF, and LF% is not LF.
_SIGNS = "%+*×√?"
_LONGEST_HEADING = 60
_UNIT_AT_END = re.compile(r"(.+?)\s*(?:[(\[]([^()\[\]]*)[)\]]|[ _](ms[2²]?|hz|bpm|%))", re.I)


def squeeze(text: str) -> str:
    """Lower-case letters and digits without accents, so that spellings of one name are equal."""
    spelled = fold(text).replace("α", "alpha")
    return "".join(character for character in spelled if character.isalnum() or character in _SIGNS)


_KEYS = {squeeze(key): key for key in CATALOGUE} | _OTHER_NAMES


def index_key(heading: str) -> str | None:
    """The catalogue's key for a heading such as ``SDNN (ms)`` or ``LF/HF``.

    A heading with another unit, such as ``LF (%)`` or ``mean_nn (s)``, is another quantity.
    """
    if len(heading) > _LONGEST_HEADING:
        return None
    if key := _KEYS.get(squeeze(heading).removeprefix("hrv")):
        return key
    parts = _UNIT_AT_END.fullmatch(heading)
    key = _KEYS.get(squeeze(parts[1])) if parts else None
    if parts and key and squeeze(parts[2] or parts[3] or "") == squeeze(CATALOGUE[key].unit):
        return key
    return None


def find_role(role: str, columns: Sequence[str]) -> str | None:
    """The column that has one of the role's usual headings."""
    by_name = {squeeze(column): column for column in reversed(columns)}
    return next((by_name[name] for name in ROLES[role].split() if name in by_name), None)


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
