"""The ``settings`` cell of a batch table: each ``key=value`` that differs from the preset."""

import json
import re
from collections.abc import Mapping

from vfctui.engine.settings import OPTIONS, Settings, resolve, shapes_results
from vfctui.workflow.options import parse_assignment, parse_value

_SEPARATOR = "; "
_ASSIGNMENT = re.compile(r'(?:"(?:\\.|[^"\\])*"|[^;"])+')
_BARE_WORD = re.compile(r"[\w@:.+-]+")


def changed_settings(settings: Settings) -> dict[str, object]:
    """Those that the chosen methods read, and that are not as the preset has them."""
    preset = resolve({"preset": settings.preset})
    return {
        key: value
        for key in OPTIONS
        if shapes_results(key) and (value := settings.get(key)) != preset.get(key)
        if settings.uses(key)
    }


def is_method(key: str) -> bool:
    """Whether a setting says how to analyse, and not what to take from one particular file."""
    return shapes_results(key) and not key.startswith(("input.", "channels.", "segment."))


def settings_text(settings: Settings) -> str:
    """As in ``bands.hf=[0.15, 1.0]; filter.method=none``. Each part is what ``--set`` takes."""
    return assignments_text(changed_settings(settings))


def assignments_text(values: Mapping[str, object]) -> str:
    return _SEPARATOR.join(f"{key}={value_text(value)}" for key, value in values.items())


def value_text(value: object) -> str:
    is_bare = isinstance(value, str) and _BARE_WORD.fullmatch(value) and parse_value(value) == value
    return str(value) if is_bare else json.dumps(value, ensure_ascii=False)


def parse_settings(text: str) -> dict[str, object]:
    """The keys and values of a cell. They are not checked: a later version may have more."""
    return dict(parse_assignment(part) for part in _ASSIGNMENT.findall(text) if "=" in part)
