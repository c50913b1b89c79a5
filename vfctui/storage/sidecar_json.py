"""The sidecar's JSON, format 3. docs/python.md describes it.

Formats 1 and 2 lack only fields that may be empty, so they are read as they stand. But every
Valsalva strain then lasted 15 s, so their segments are read as stating that.
"""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from vfctui.engine.model.approval import Approval, Decisions
from vfctui.engine.model.arrays import Floats, Ints
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.events import Event, EventEdits
from vfctui.engine.model.history import Choices, History, Snapshot, Splice, Step
from vfctui.engine.model.notes import REFLEX_TESTS, Segment, Subject
from vfctui.engine.model.notices import WEIGHTS, Notice
from vfctui.engine.model.signal import Gap
from vfctui.engine.model.strain import STRAIN_LIMITS_S, USUAL_STRAIN_S
from vfctui.engine.settings import check
from vfctui.errors import InputError, UsageError
from vfctui.formats.limits import MAX_DURATION_S
from vfctui.storage.fingerprint import Fingerprint

FORMAT = 3
_STRAINS_SINCE = 3
SUFFIX = ".vfctui.json"
_HEAD_BYTES = 512
_FINGERPRINT = re.compile(rb'"fingerprint": *(\{[^}]*\})')
_LETTERS = "NEAX"  # one for each Label
_DAMAGE = (UsageError, ValueError, TypeError, AttributeError, OverflowError, RecursionError)

T = TypeVar("T")

# A step never changes, and one can hold a day's beats: encoding it again would slow every edit.
_encoded: WeakKeyDictionary[Step, str] = WeakKeyDictionary()


def encode(made_for: Fingerprint, fields: Mapping[str, Any]) -> str:
    """JSON with one line for each field and each step."""
    history: History = fields["history"]
    head = {
        "format": FORMAT,
        "fingerprint": asdict(made_for),
        "subject": asdict(fields["subject"]),
        **_choices_to_json(Choices(*(fields[name] for name in vars(Choices())))),
        "gaps": [{"sample": int(g.sample), "duration_s": g.duration_s} for g in fields["gaps"]],
        "marks": list(map(asdict, fields["marks"])),
        "steps_done": history.position,
    }
    for step in history.steps:
        if step not in _encoded:
            # In pieces, since one call for a day's beats would hold up every other thread.
            pieces = json.JSONEncoder(separators=(",", ":")).iterencode(_step_to_json(step))
            _encoded[step] = "".join(pieces)
    lines = "".join(f' "{key}": {json.dumps(value)},\n' for key, value in head.items())
    steps = ",".join(f"\n  {_encoded[step]}" for step in history.steps)
    return f'{{\n{lines} "steps": [{steps}\n ]\n}}\n'


def decode(text: bytes) -> tuple[Fingerprint, dict[str, Any]]:
    """The content it was made for, and the fields of a Sidecar."""
    try:
        tree = json.loads(text)
        if _typed(tree["format"], int) > FORMAT:
            raise InputError(f"has format {tree['format']}, which needs a newer vfctui")
        if tree["format"] < _STRAINS_SINCE:
            _state_usual_strains(tree)
        history = History(tuple(map(_step, tree["steps"])), _typed(tree["steps_done"], int))
        _check_replay(history)
        return _fingerprint(tree["fingerprint"]), {
            "subject": Subject(**{key: _typed(text, str) for key, text in tree["subject"].items()}),
            **vars(_choices(tree)),
            "gaps": tuple(
                Gap(int(_size(gap["sample"])), _size(gap["duration_s"], MAX_DURATION_S))
                for gap in tree["gaps"]
            ),
            "marks": _events(tree.get("marks", [])),
            "history": history,
        }
    except KeyError as error:
        raise InputError(f"is damaged: it lacks {error}") from error
    except _DAMAGE as error:
        raise InputError(f"is damaged: {error}") from error


def read_fingerprint(path: Path) -> Fingerprint:
    """Without reading the steps, unless another program has put them first."""
    try:
        with path.open("rb") as file:
            found = _FINGERPRINT.search(head := file.read(_HEAD_BYTES))
            mark = json.loads(found[1]) if found else json.loads(head + file.read())["fingerprint"]
        return _fingerprint(mark)
    except (KeyError, *_DAMAGE) as error:
        raise InputError(f"is damaged: {error}") from error


def same_history(one: History, other: History) -> bool:
    """Whether both would be stored alike. A step that was read again is another object."""
    if (one.position, len(one.steps)) != (other.position, len(other.steps)):
        return False
    pairs = zip(one.steps, other.steps, strict=True)
    return all(a is b or _step_to_json(a) == _step_to_json(b) for a, b in pairs)


def _step_to_json(step: Step) -> dict[str, object]:
    tree: dict[str, object] = {"name": step.name, "at_s": step.at_s}
    if step.snapshot:
        tree["snapshot"] = vars(step.snapshot) | {"beats": _beats_to_json(step.snapshot.beats)}
    if splice := step.splice:
        tree["splice"] = vars(splice) | {
            "inserted": _beats_to_json(splice.inserted),
            "unusable_s": None if splice.unusable_s is None else splice.unusable_s.tolist(),
        }
    if step.releases:
        tree["releases"] = True
    if step.choices:
        tree["choices"] = list(map(_choices_to_json, step.choices))
    if approval := step.approval:
        decisions = list(map(_decisions_to_json, approval.decisions))
        tree["approval"] = vars(approval) | {"decisions": decisions}
    return tree


def _decisions_to_json(one: Decisions) -> dict[str, object]:
    return vars(one) | {
        "removed": one.removed.tolist(),
        "corrected": one.corrected.tolist(),
        "replacements": one.replacements.tolist(),
        "notices": [{"code": notice.code, "text": str(notice)} for notice in one.notices],
    }


def _choices_to_json(choices: Choices) -> dict[str, object]:
    return {
        "settings": dict(choices.settings),
        "segments": [segment.to_dict() for segment in choices.segments],
        "reviewed": choices.reviewed,
        "events": asdict(choices.events),
    } | ({"agreed_s": choices.agreed_s} if choices.agreed_s else {})


def _beats_to_json(beats: Beats) -> dict[str, object]:
    return {
        "times_s": beats.times_s.tolist(),
        "labels": np.frombuffer(_LETTERS.encode(), np.uint8)[beats.codes].tobytes().decode(),
        "flags": beats.flags.tobytes().hex(),
        "unusable_s": beats.unusable_s.tolist(),
        "labelled": bool(beats.labelled),
    }


def _fingerprint(tree: Any) -> Fingerprint:
    return Fingerprint(int(_size(tree["length"])), _typed(tree["sha256"], str))


def _step(tree: Any) -> Step:
    snapshot, splice, choices = map(tree.get, ("snapshot", "splice", "choices"))
    before, after = map(_choices, choices) if choices else (None, None)
    return Step(
        _typed(tree["name"], str),
        None if tree["at_s"] is None else _size(tree["at_s"]),
        _snapshot(snapshot) if snapshot else None,
        _splice(splice) if splice else None,
        _typed(tree.get("releases", False), bool),
        (before, after) if before and after else None,
        _approval(tree["approval"]) if "approval" in tree else None,
    )


def _approval(tree: Any) -> Approval:
    decisions = tuple(map(_decisions, _typed(tree["decisions"], list)))
    return Approval(_typed(tree["version"], str), decisions, _pair(tree["cleanest_s"]))


def _decisions(tree: Any) -> Decisions:
    notices = tuple(Notice(one["code"], _typed(one["text"], str)) for one in tree["notices"])
    if any(notice.code not in WEIGHTS for notice in notices):
        raise ValueError("a notice has an unknown code")
    return Decisions(
        _settings(tree["made_with"]),
        _pair(tree["span_s"]),
        _rows(tree["removed"]),
        _rows(tree["corrected"]),
        _finite(_typed(tree["replacements"], list)).reshape(-1, 3),
        notices,
    )


def _pair(tree: Any) -> tuple[float, float] | None:
    if tree is None:
        return None
    first, second = _finite(tree).reshape(2).tolist()
    return first, second


def _rows(tree: Any) -> Ints:
    return np.array([_typed(row, int) for row in _typed(tree, list)], dtype=np.int64)


def _snapshot(tree: Any) -> Snapshot:
    beats, made_with = _beats(tree["beats"]), _settings(tree["made_with"])
    return Snapshot(beats, made_with, _typed(tree["source"], str), _size(tree["covers_s"]))


def _splice(tree: Any) -> Splice:
    return Splice(
        _typed(tree["start"], int),
        _typed(tree["stop"], int),
        _beats(tree["inserted"]),
        float(_finite(tree["shift_s"]).item()),
        None if tree["unusable_s"] is None else _finite(tree["unusable_s"]).reshape(-1, 2),
    )


def _beats(tree: Any) -> Beats:
    times_s, flags = _finite(tree["times_s"]), list(bytes.fromhex(tree["flags"]))
    codes = [_LETTERS.index(letter) for letter in _typed(tree["labels"], str)]
    if times_s.shape != (len(codes),) or len(codes) != len(flags):
        raise ValueError("its times, labels and flags differ in number")
    unusable_s = _finite(tree["unusable_s"])
    return Beats.at(times_s, codes, flags, unusable_s, _typed(tree["labelled"], bool))


def _choices(tree: Any) -> Choices:
    edits = tree.get("events", {"added": [], "removed": []})
    return Choices(
        _settings(tree["settings"]),
        tuple(map(_segment, tree["segments"])),
        _typed(tree["reviewed"], bool),
        EventEdits(_events(edits["added"]), _events(edits["removed"])),
        tuple(map(_size, tree.get("agreed_s", ()))),
    )


def _state_usual_strains(tree: Any) -> None:
    undoable = (choices for step in tree["steps"] for choices in step.get("choices") or ())
    for choices in (tree, *undoable):
        for segment in choices["segments"]:
            if segment.get("test") == "valsalva":
                segment.setdefault("strain_s", USUAL_STRAIN_S)


def _segment(tree: Any) -> Segment:
    test, pace_hz, strain_s = tree.get("test"), tree.get("pace_hz"), tree.get("strain_s")
    if strain_s is not None and not STRAIN_LIMITS_S[0] <= _size(strain_s) <= STRAIN_LIMITS_S[1]:
        raise ValueError(f"no strain lasts {strain_s:g} s")
    if test not in (None, *REFLEX_TESTS):
        raise ValueError(f"{test!r:.40} is no reflex test")
    segment = Segment(
        _typed(tree["name"], str),
        _size(tree["start_s"]),
        _size(tree["duration_s"]),
        test,
        None if pace_hz is None else _size(pace_hz),
        _typed(tree.get("prompt", ""), str),
        strain_s=strain_s,
    )
    parts_s = [(_size(start_s), _size(end_s)) for start_s, end_s in tree.get("parts_s", ())]
    try:
        return replace(segment, breaks_s=segment.over(parts_s).breaks_s) if parts_s else segment
    except UsageError as error:
        raise ValueError(error.message) from error


def _events(tree: Any) -> tuple[Event, ...]:
    return tuple(
        Event(_size(one["time_s"]), _typed(one["name"], str)) for one in _typed(tree, list)
    )


def _settings(tree: Any) -> dict[str, object]:
    for key, value in tree.items():
        check(key, value)
    return dict(tree)


def _check_replay(history: History) -> None:
    """Every step must fit the beats that the steps before it leave."""
    if not 0 <= history.position <= len(history.steps):
        raise ValueError("steps_done is outside its steps")
    beats = None
    for step in history.steps:
        beats = step.snapshot.beats if step.snapshot else None if step.releases else beats
        if step.splice:
            if beats is None or not 0 <= step.splice.start <= step.splice.stop <= len(beats):
                raise ValueError(f"the step {step.name!r} does not fit its beats")
            beats = step.splice.apply(beats)
        for one in step.approval.decisions if step.approval else ():
            rows = np.r_[one.removed, one.corrected]
            if beats is None or ((rows < 0) | (rows >= len(beats) - 1)).any():
                raise ValueError(f"the decisions of the step {step.name!r} do not fit its beats")
        if beats and (beats.times_s[1:] < beats.times_s[:-1]).any():
            raise ValueError(f"the beats are out of order after the step {step.name!r}")


def _typed(value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"{value!r:.40} should be of type {kind.__name__}")
    return value


def _size(value: Any, limit: float = math.inf) -> float:
    if isinstance(value, str) or not 0 <= value < limit:
        raise ValueError(f"{value!r:.40} is out of range")
    return float(value)


def _finite(values: Any) -> Floats:
    array = np.array(values, dtype=np.float64)
    if not np.isfinite(array).all():
        raise ValueError("a time is not a number")
    return array
