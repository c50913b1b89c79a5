"""Fewer bytes for a slow link: Textual sets and resets the colours around every piece of a row."""

import re

from textual.driver import Driver

from vfctui.tui.keyboard import read_keys

_RESET = "\x1b[0m"
_MOVE = r"\x1b\[\d+;\d+H"
_NEEDLESS_NEWLINE = re.compile(rf"\n(?={_MOVE})")
_IN_ONE_STYLE = re.compile(rf"(\x1b\[[\d;]+m)[^\x1b]*(?:\x1b\[0m(?:{_MOVE})*\1[^\x1b]*)+")


def without_repeats(output: str) -> str:
    """The same picture, with a style set once for successive pieces that share it."""
    return _IN_ONE_STYLE.sub(
        lambda run: run[1] + run[0].replace(run[1], "").replace(_RESET, ""),
        _NEEDLESS_NEWLINE.sub("", output),
    )


def sparing(driver: type[Driver]) -> type[Driver]:
    """This platform's driver, writing no more than it must, and reading any bytes."""

    def write(self: Driver, data: str) -> None:
        driver.write(self, without_repeats(data))

    return type(driver.__name__, (driver,), {"write": write, "run_input_thread": read_keys})
