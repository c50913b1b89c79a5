"""What keeps keys quick on a slow link and a slow PC."""

import sys

import pyte
from hypothesis import given
from hypothesis import strategies as st

from tests.terminal import Terminal
from vfctui.tui import tasks
from vfctui.tui.output import without_repeats

GREEN, BOLD, RESET = "\x1b[38;5;84;48;5;233m", "\x1b[1;31m", "\x1b[0m"
PIECES = st.sampled_from(
    [
        *(f"{style}{text}{RESET}" for style in (GREEN, BOLD) for text in ("⡇", "0m ")),
        *(f"{end}\x1b[{row};3H" for end in ("", "\n") for row in (1, 2, 3)),
        "plain",
        RESET,
    ]
)


def picture(output):
    screen = pyte.Screen(20, 40)
    pyte.Stream(screen).feed(output)
    return [[screen.buffer[y][x] for x in range(20)] for y in range(40)], screen.cursor.attrs


def test_a_style_is_set_once_for_rows_that_share_it():
    rows = f"\x1b[1;8H{GREEN}a{RESET}\n\x1b[2;8H{GREEN}b{RESET}{BOLD}c{RESET}"
    assert without_repeats(rows) == f"\x1b[1;8H{GREEN}a\x1b[2;8Hb{RESET}{BOLD}c{RESET}"


@given(st.lists(PIECES, max_size=12).map("".join))
def test_the_shorter_output_draws_the_same_picture(output):
    assert picture(without_repeats(output)) == picture(output)


def test_the_app_sends_the_shorter_output():
    with Terminal(sys.executable, "-m", "vfctui", "demo") as terminal:
        terminal.wait_for("RMSSD")
    assert b"\n\x1b[3;1H" not in terminal.raw
    assert b"\x1b[3;1H" in terminal.raw


def test_work_that_gives_way_pauses_once_for_each_key(monkeypatch):
    pauses, work = [], tasks.Tasks(None, print, print)
    monkeypatch.setattr(tasks.time, "sleep", pauses.append)
    with work.giving_way():
        sorted("ab")
        assert not pauses
        work.key_pressed()
        sorted("ab")
    work.key_pressed()
    sorted("ab")
    assert len(pauses) == 1
