"""The real program on a pseudo-terminal, for tests and benchmarks."""

import fcntl
import os
import select
import struct
import subprocess
import sys
import termios
import time

import pyte

_OWN_TERMINAL = (
    "import fcntl, os, sys, termios;"
    "fcntl.ioctl(0, termios.TIOCSCTTY); os.execv(sys.argv[1], sys.argv[1:])"
)


class Terminal:
    """``raw`` is every byte that the program has sent, and ``text`` what they draw."""

    def __init__(self, *command, size=(80, 24), environment=()):
        self.master, self.slave = os.openpty()
        self.screen = pyte.Screen(*size)
        self.raw, self._drawn, self._stream = b"", 0, pyte.ByteStream(self.screen)
        self.resize(*size)
        inherited = {
            key: value for key, value in os.environ.items() if key not in ("COLUMNS", "LINES")
        }
        self.process = subprocess.Popen(
            [sys.executable, "-S", "-c", _OWN_TERMINAL, *map(str, command)],
            stdin=self.slave,
            stdout=self.slave,
            stderr=self.slave,
            start_new_session=True,
            env=inherited | {"TERM": "xterm-256color"} | dict(environment),
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.hang_up()
        os.close(self.slave)

    @property
    def text(self):
        self._stream.feed(self.raw[self._drawn :])
        self._drawn = len(self.raw)
        return "\n".join(self.screen.display)

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def send(self, keys):
        os.write(self.master, keys.encode())

    def read(self, patience_s):
        """Take what comes within this time. Says whether anything did."""
        if self.master is None or not select.select([self.master], [], [], patience_s)[0]:
            return False
        self.raw += os.read(self.master, 1 << 16)
        return True

    def wait_until(self, condition, patience_s=90):
        deadline = time.monotonic() + patience_s
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError(self.text)
            self.read(0.02)

    def wait_for(self, text):
        self.wait_until(lambda: text in self.text)

    def wait_for_exit(self):
        self.wait_until(lambda: self.process.poll() is not None)
        while self.read(0):
            pass
        return self.process.returncode

    def hang_up(self):
        if self.master is not None:
            os.close(self.master)
            self.master = None
