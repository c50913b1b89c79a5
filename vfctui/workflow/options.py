"""What the user asked for this run, and the settings that come of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import time
from functools import cached_property
from pathlib import Path

import tomli

from vfctui.engine.settings import Overrides, Settings, resolve
from vfctui.errors import UsageError
from vfctui.storage.config import default_config, read_config


@dataclass(frozen=True)
class Options:
    """A config file, the command line's dotted ``overrides``, and a ``protocol`` of segments.

    ``remembered`` settings stand for a config file that was read at another time.
    """

    config: Path | None = None
    overrides: Overrides = field(default_factory=dict)
    protocol: str | None = None
    remembered: Overrides | None = None

    @cached_property
    def configured(self) -> Overrides:
        """The config file's settings. Once read they travel with a pickled copy."""
        if self.remembered is not None:
            return self.remembered
        path = self.config or default_config()
        return read_config(path) if self.config or path.exists() else {}

    def settings(self, *sidecar: Overrides) -> Settings:
        """Defaults, preset, config file, sidecar, command line: each over the one before."""
        return resolve(self.configured, *sidecar, self.overrides)

    def overriding(self, changes: Overrides) -> "Options":
        return replace(self, overrides={**self.overrides, **changes})

    def without(self, keys: Iterable[str]) -> "Options":
        gone = set(keys) & self.overrides.keys()
        kept = {key: value for key, value in self.overrides.items() if key not in gone}
        return replace(self, overrides=kept) if gone else self


def parse_value(text: str) -> object:
    """A TOML value, or else the bare word itself."""
    try:
        return tomli.loads(f"value = {text}")["value"]
    except (tomli.TOMLDecodeError, RecursionError):
        return text.strip()


def parse_assignment(text: str) -> tuple[str, object]:
    """The key and value of ``section.key=VALUE``."""
    key, equals, value = text.partition("=")
    if not equals:
        raise UsageError(f"--set takes section.key=VALUE, not {text!r}")
    key, parsed = key.strip().lower(), parse_value(value)
    # TOML takes 01:30:00 for a time of day, which is written @01:30 here.
    return key, value.strip() if key.endswith("_s") and isinstance(parsed, time) else parsed
