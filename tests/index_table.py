"""Write the catalogue into docs/methods.md: ``python -m tests.index_table``."""

import re
from itertools import groupby

from tests.support import ROOT
from vfctui.engine.model.catalogue import CATALOGUE

PAGE = ROOT / "docs" / "methods.md"
_GENERATED = re.compile(r"(?<=<!-- index table -->\n).*(?=<!-- end of index table -->)", re.DOTALL)


def index_table():
    lines = ["", "| key | label | unit | meaning | after |", "|---|---|---|---|---|"]
    for group, indices in groupby(CATALOGUE.values(), key=lambda index: index.group):
        lines.append(f"| **{group}** | | | | |")
        lines += [
            f"| `{row.key}` | {row.label} | {row.unit} | {row.meaning} | {row.reference} |"
            for row in indices
        ]
    return "\n".join(lines) + "\n\n"


def fresh_page():
    page, count = _GENERATED.subn(lambda _: index_table(), PAGE.read_text(encoding="utf-8"))
    assert count == 1, f"{PAGE} has lost the comments around its index table"
    return page


if __name__ == "__main__":
    PAGE.write_text(fresh_page(), encoding="utf-8")
