"""Whatever bytes a terminal sends become keys, or nothing."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vfctui.tui.keyboard import KeyDecoder


@pytest.mark.parametrize(
    ("encoding", "pieces", "text"),
    [
        ("utf-8", [b"a\xc3", b"\xb1o"], "año"),
        ("utf-8", [b"a\xf1o"], "año"),
        ("utf-8", [b"\xf1"], "ñ"),
        ("ascii", [b"\xc3\xb1"], "ñ"),
        ("latin-1", [b"\xc3\xb1"], "Ã±"),
        ("koi8-r", [b"\xd1"], "я"),
        ("utf-8", [b"a\x1b[M#\x905b"], "ab"),
        ("utf-8", [b"a\x1b[M#", b"\x90qb"], "ab"),
        ("utf-8", [b"\x90\x1b[A"], "\x1b[A"),
    ],
)
def test_bytes_become_the_text_that_was_typed(encoding, pieces, text):
    decoder = KeyDecoder(encoding)
    assert "".join(map(decoder.feed, pieces)) + decoder.flush() == text


@given(st.lists(st.binary(max_size=12), max_size=6), st.sampled_from(["utf-8", "euc-jp", "cp1252"]))
def test_a_key_after_any_bytes_still_arrives(pieces, encoding):
    decoder = KeyDecoder(encoding)
    list(map(decoder.feed, pieces))
    decoder.flush()
    assert decoder.feed(b"q") == "q"
