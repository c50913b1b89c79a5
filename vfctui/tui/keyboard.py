"""The bytes that a terminal sends, as keys. Textual's own reader ends the app at any byte that is
not UTF-8."""

import codecs
import locale
import os
import re
import select

from textual._xterm_parser import XTermParser
from textual.driver import Driver

from vfctui.storage.crash import log_crash

# The old report of a mouse, with three raw bytes. tmux can send it after it is attached again.
_MOUSE = re.compile(rb"\x1b\[M...", re.DOTALL)
_PART_OF_MOUSE = re.compile(rb"\x1b\[M.{0,2}\Z", re.DOTALL)
_AS_LATIN_1 = "vfctui-latin-1"
_POLL_S = 0.1


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    text = error.object[error.start : error.start + 1].decode("latin-1")
    return text if text.isprintable() else "", error.start + 1


# A terminal that is set to Latin-1 often talks to a computer whose locale says UTF-8.
codecs.register_error(_AS_LATIN_1, _as_latin_1)


class KeyDecoder:
    def __init__(self, encoding: str) -> None:
        # The C locale says ASCII, which leaves the rest open.
        name = "utf-8" if codecs.lookup(encoding).name == "ascii" else encoding
        self._decoder, self._held = codecs.getincrementaldecoder(name)(_AS_LATIN_1), b""

    def feed(self, data: bytes) -> str:
        data, self._held = _MOUSE.sub(b"", self._held + data), b""
        if part := _PART_OF_MOUSE.search(data):
            data, self._held = data[: part.start()], part[0]
        return self._decoder.decode(data)

    def flush(self) -> str:
        """After a silence, what seemed to begin a character was a whole one."""
        self._held = b""
        return self._decoder.decode(b"", final=True)


def read_keys(driver: Driver) -> None:
    """The input thread of Textual's driver for Linux and macOS."""
    descriptor, ending = vars(driver)["fileno"], vars(driver)["exit_event"]
    decoder, parser = KeyDecoder(locale.getencoding()), XTermParser()
    while not ending.is_set():
        try:
            is_ready = bool(select.select([descriptor], [], [], _POLL_S)[0])
            data = os.read(descriptor, 4096) if is_ready else b""
        except OSError:
            is_ready, data = True, b""
        if is_ready and not data:
            return  # the terminal is gone, and its SIGHUP ends the app
        text = decoder.feed(data) if data else decoder.flush()
        try:
            messages = [*(parser.feed(text) if text else ()), *parser.tick()]
        except Exception as error:  # a sequence that the parser cannot take costs only itself
            log_crash(error)
            messages, parser = [], XTermParser()
        for message in messages:
            driver.process_message(message)
