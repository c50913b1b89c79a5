"""Write the index and settings tables into the docs: ``python -m tests.doc_tables``."""

import json
import re

from tests.support import ROOT
from vfctui.engine.model.catalogue import GROUPS
from vfctui.engine.settings import OPTIONS, Settings


def index_table():
    yield from ("| key | label | unit | meaning | after |", "|---|---|---|---|---|")
    for group, indices in GROUPS.items():
        yield f"| **{group}** | | | | |"
        for row in indices:
            yield f"| `{row.key}` | {row.label} | {row.unit} | {row.meaning} | {row.reference} |"


def settings_table():
    yield from ("| key | default | meaning | values |", "|---|---|---|---|")
    for key, option in OPTIONS.items():
        default = json.dumps(Settings().get(key)).strip('"').removesuffix(".0")
        yield f"| `{key}` | {default} | {option.meaning} | {option.allowed} |"


TABLES = {
    ROOT / "docs" / "indices.md": ("index", index_table),
    ROOT / "docs" / "settings.md": ("settings", settings_table),
}


def fresh_page(path):
    name, rows = TABLES[path]
    between = rf"(?s)(?<=<!-- {name} table -->\n).*(?=<!-- end of {name} table -->)"
    table = "\n" + "\n".join(rows()) + "\n\n"
    page, count = re.subn(between, lambda _: table, path.read_text(encoding="utf-8"))
    assert count == 1, f"{path} has lost the comments around its table"
    return page


if __name__ == "__main__":
    for page_path in TABLES:
        page_path.write_text(fresh_page(page_path), encoding="utf-8")
