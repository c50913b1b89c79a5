"""A control group's reference file: JSON, format 1 or 2. docs/python.md describes it."""

import json
import math
import os
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from vfctui.engine.model.notices import Notice
from vfctui.engine.statistics.norms import Norm, Reference
from vfctui.engine.statistics.transforms import TRANSFORMS
from vfctui.errors import InputError, about_file
from vfctui.formats.text import read_text
from vfctui.storage.output import Output

KIND = "vfctui reference"
FORMAT = 2


def read_reference(path: str | Path) -> Reference:
    with about_file(path):
        text = read_text(path)
        try:
            tree = json.loads(text)
        except (ValueError, RecursionError) as error:
            if KIND in text:
                raise InputError(f"is a damaged reference file: {error}") from error
            tree = None
        if not isinstance(tree, dict) or tree.get("kind") != KIND:
            raise InputError("is not a reference file; study screen --save-reference makes one")
        try:
            return _from_tree(tree)
        except KeyError as error:
            raise InputError(f"is a damaged reference file: {error} is missing") from error
        except (TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"is a damaged reference file: {error}") from error


def write_reference(reference: Reference, path: Path) -> list[Notice]:
    """Replaces an earlier reference file, and no other kind of file."""
    refusal = ""
    try:
        if os.path.isfile(path) and path.stat().st_size:  # noqa: PTH113 - it never raises
            read_reference(path)
    except InputError:
        refusal = "exists, and is no reference file that this vfctui reads: choose another name"
    tree = {"kind": KIND, "format": FORMAT, **asdict(reference)}
    return Output(path, refusal=refusal).write([json.dumps(tree, indent=2, allow_nan=False), "\n"])


def _from_tree(tree: dict[str, Any]) -> Reference:
    if _number(tree["format"]) > FORMAT:
        raise InputError(f"has format {tree['format']}, which needs a newer vfctui")
    duration_s = tree["duration_s"]
    reference = Reference(
        str(tree["table"]),
        str(tree["group"]),
        int(_number(tree["subjects"])),
        {key: _norm(key, norm) for key, norm in tree["norms"].items()},
        str(tree["preset"]),
        str(tree["segment"]),
        None if duration_s is None else _number(duration_s),
    )
    if tree["format"] < 2:
        return reference
    version, settings, mixed = tree["version"], tree["settings"], tree["mixed_settings"]
    for name, kind in (("version", str), ("settings", dict | None), ("mixed_settings", list)):
        if not isinstance(tree[name], kind):
            raise ValueError(f"{name} cannot be {tree[name]!r:.30}")
    return replace(
        reference, version=version, settings=settings, mixed_settings=tuple(map(str, mixed))
    )


def _norm(key: str, tree: dict[str, Any]) -> Norm:
    transform, count = tree["transform"], int(_number(tree["n"]))
    norm = Norm(transform, count, *map(_number, (tree["mean"], tree["sd"])))
    if norm.transform not in TRANSFORMS:
        raise ValueError(f"{key} has the unknown transform {norm.transform!r}")
    if norm.sd <= 0:
        raise ValueError(f"the SD of {key} is not above 0")
    return norm


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError(f"{value!r:.30} is not a number")
    return float(value)
