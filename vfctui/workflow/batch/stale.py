"""Whether the rows of a batch table still hold for their recordings."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Literal

from vfctui.errors import VfctuiError
from vfctui.formats.parts import in_any_case
from vfctui.workflow.row_options import asked_options, may_follow
from vfctui.workflow.row_stamp import Stamp, protocol_digest, recording_digest
from vfctui.workflow.stamps import sidecar_of

# Without a stamp there are only the files' dates, which a copy can change: "newer" is a suspicion.
State = Literal["current", "stale", "not found", "newer", "no stamp"]
_COPYING_S = 5.0  # files that are copied together get dates about this close


@dataclass(frozen=True)
class Origin:
    """The cells that say where a row came from. Those of a recording's segments are equal."""

    file: str
    relative_path: str = ""
    asked: str = ""
    stamp: str = ""

    @classmethod
    def of(cls, row: Mapping[str, str]) -> "Origin":
        return cls(*(row.get(name, "").strip() for name in cls.__dataclass_fields__))

    def recording(self, table: Path) -> Path | None:
        """The one beside the table comes first: in a copied folder, it is the one in use."""
        folder, given = table.parent, Path(self.file)
        places = [folder / self.relative_path] if self.relative_path else []
        for name in dict.fromkeys([given, Path(self.file.replace("\\", "/"))]):
            places += [folder / name, name, folder.absolute().parent / name]
        places = [place for place in places if may_follow(place, table)]
        # os.path.isfile, unlike Path.is_file, takes a name that is too long for an answer of no.
        return next(filter(os.path.isfile, chain(places, map(in_any_case, places))), None)

    def state(self, table: Path) -> State:
        stamp, path = Stamp.parse(self.stamp), self.recording(table)
        if stamp is None:
            return "newer" if path and _is_newer(sidecar_of(path), table) else "no stamp"
        if path is None:
            return "not found"
        if recording_digest(path) != stamp.recording:
            return "stale"
        with suppress(VfctuiError):  # a protocol file that is out of reach has not changed
            if protocol_digest(asked_options(self.asked, table).protocol) != stamp.protocol:
                return "stale"
        return "current"


def _is_newer(sidecar: Path, table: Path) -> bool:
    try:
        return sidecar.stat().st_mtime > table.stat().st_mtime + _COPYING_S
    except OSError:
        return False
