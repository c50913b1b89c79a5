"""The methods page agrees with the catalogue and the settings."""

import re

from tests.index_table import PAGE, fresh_page
from vfctui.engine.settings import OPTIONS


def test_the_index_table_is_up_to_date():
    assert PAGE.read_text(encoding="utf-8") == fresh_page(), "run: python -m tests.index_table"


def test_every_setting_named_exists_and_every_method_is_described():
    page = PAGE.read_text(encoding="utf-8")
    assert set(re.findall(r"`([a-z]+\.[a-z_]+)`", page)) <= set(OPTIONS)
    for key in ("preset", "detector.method", "filter.method", "resample.method", "spectrum.method"):
        assert [name for name in OPTIONS[key].choices if f"`{name}`" not in page] == []
