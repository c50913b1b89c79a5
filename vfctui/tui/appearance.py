"""Themes, and what plain terminals need: ASCII only, or no colour."""

import locale
import os
import re
import sys
import unicodedata
from collections.abc import Mapping
from functools import cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter
from textual.theme import Theme

from vfctui.storage.themes import ROLE_COLOURS, ColourTheme
from vfctui.text import ascii_twin

# A console's font has a few hundred characters, and neither braille nor rounded corners.
_CONSOLES = re.compile(r"(screen\.)?(linux|cons25|ansi|sun|wsvt25|pcvt|hurd)")
_SERIAL_TERMINALS = re.compile(r"vt\d")
_SYMBOLS = dict(zip("▼▲▶◀►◄●•○◆✓✔✗⠀▔▁▏▕▎▊▐▌╵◊", "v^><><**o*xxx -_|||||||#", strict=True))


def textual_theme(theme: ColourTheme) -> Theme:
    """A selection shows as reversed text, so that it needs no colour."""
    colours = theme.colours
    background, foreground = colours["background"], colours["foreground"]
    return Theme(
        name=theme.name,
        dark=theme.dark,
        ansi=background.startswith("ansi"),
        primary=colours["primary"],
        secondary=colours["primary"],
        accent=colours["primary"],
        warning=colours["warning"],
        error=colours["error"],
        success=colours["success"],
        foreground=foreground,
        background=background,
        surface=background,
        panel=colours["panel"],
        boost="transparent",
        variables={
            **{role: colours[role] for role in ROLE_COLOURS},
            "ansi-background": background,
            "ansi-foreground": foreground,
            "border": colours["primary"],
            "border-blurred": colours["guide"],
            "text-muted": colours["guide"],
            "block-cursor-foreground": colours["primary"],
            "block-cursor-background": background,
            "block-cursor-text-style": "bold reverse",
            "block-cursor-blurred-foreground": foreground,
            "block-cursor-blurred-background": background,
            "block-cursor-blurred-text-style": "reverse",
            "input-cursor-foreground": foreground,
            "input-cursor-background": background,
            "input-cursor-text-style": "reverse",
            "input-selection-background": colours["panel"],
            "input-selection-foreground": foreground,
            "scrollbar": colours["guide"],
            "scrollbar-background": background,
        },
    )


def draws_unicode(terminal: str) -> bool:
    """``terminal`` is as TERM names it."""
    if sys.platform == "win32" and is_legacy_console(os.environ):
        return False
    return _locale_is_utf8() and not _CONSOLES.match(terminal) and draws_colour(terminal)


def is_legacy_console(environment: Mapping[str, str]) -> bool:
    """On Windows, every later terminal and every SSH client names itself; that console does not."""
    return not any(map(environment.get, ("WT_SESSION", "TERM_PROGRAM", "ConEmuANSI", "TERM")))


def draws_colour(terminal: str) -> bool:
    return not _SERIAL_TERMINALS.match(terminal)


def _locale_is_utf8() -> bool:
    """What the user's locale says, before Python turns the C locale into UTF-8."""
    if sys.platform == "win32":
        return True
    if sys.flags.utf8_mode and "PYTHONUTF8" not in os.environ and sys.version_info < (3, 15):
        return False  # Python does this by itself only in the C and POSIX locales
    return locale.getencoding().lower().replace("-", "") == "utf8"


class AsciiFilter(LineFilter):
    """Replace every other character, cell for cell, just before it is drawn."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            segment
            if segment.text.isascii()
            else Segment("".join(map(_ascii_cells, segment.text)), segment.style)
            for segment in segments
        ]


@cache
def _ascii_cells(character: str) -> str:
    name, width = unicodedata.name(character, ""), cell_len(character)
    if character in _SYMBOLS:
        twin = _SYMBOLS[character]
    elif name.startswith("BOX DRAWINGS"):
        twin = "+" if " AND " in name else "|" if "VERTICAL" in name else "-"
    elif name.startswith("BRAILLE"):
        twin = "*"
    else:
        twin = "#" if "BLOCK" in name or "SHADE" in name else ascii_twin(character)
    return twin.ljust(width)[:width]
