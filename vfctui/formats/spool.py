"""Samples that had to be decoded, kept in memory while few and in a temporary file when many."""

import os
import threading
import weakref
from tempfile import SpooledTemporaryFile

_IN_MEMORY_BYTES = 16 << 20


class Spool:
    """Bytes that are appended once, and then read by any thread."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_IN_MEMORY_BYTES, prefix="vfctui-")  # noqa: SIM115
        self._lock = threading.Lock()
        self.size = 0
        weakref.finalize(self, self._file.close)

    def append(self, data: bytes) -> None:
        with self._lock:
            self._file.seek(0, os.SEEK_END)
            self.size += self._file.write(data)

    def read(self, offset: int, count: int) -> bytes:
        with self._lock:
            self._file.seek(offset)
            return self._file.read(count)
