"""The finished rows of a batch, on disk: it resumes from them, and never holds them in memory."""

import json
import sqlite3
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from vfctui.errors import OutputError, about_file
from vfctui.workflow.batch.job import Outcome, Row

_FORMAT = 1
_COMMIT_PERIOD_S = 0.2  # a run that is killed loses no more finished work than this
_CACHE_KB = 512
_LOOK_S = 0.5  # a study that looks whether a batch is running holds the lock for far less


def journal_path(output: Path) -> Path:
    return output.with_name(f".{output.name}.resume")


class Journal:
    """Rows by the key of their job. Errors last for one run only: many have passing causes."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database, self._due = database, 0.0

    def __contains__(self, key: str) -> bool:
        query = "SELECT 1 FROM results WHERE key = ?"
        return self._database.execute(query, (key,)).fetchone() is not None

    def add(self, outcomes: Iterable[Outcome]) -> None:
        """Call it often, even with nothing: that is when it saves."""
        self._database.executemany(
            "REPLACE INTO results VALUES (?, ?, ?)",
            ((each.key, each.failed, json.dumps(each.rows)) for each in outcomes),
        )
        if time.monotonic() >= self._due:
            self._database.commit()
            self._due = time.monotonic() + _COMMIT_PERIOD_S

    def rows(self, key: str) -> list[Row]:
        (text,) = self._database.execute(
            "SELECT rows FROM results WHERE key = ?", (key,)
        ).fetchone()
        rows: list[Row] = json.loads(text)
        return rows

    def keep_only(self, keys: set[str]) -> None:
        """Forget the rows of files that have changed or left the batch."""
        self._database.create_function("wanted", 1, keys.__contains__)
        self._database.execute("DELETE FROM results WHERE NOT wanted(key)")


def is_being_written(table: Path) -> bool:
    """Whether a batch, in this process or another, is at work on this table."""
    try:
        address = f"{journal_path(table).absolute().as_uri()}?mode=ro"
        with closing(sqlite3.connect(address, timeout=0, uri=True)) as database:
            database.execute("PRAGMA user_version")
    except sqlite3.Error as error:
        return _is_busy(error)
    return False


@contextmanager
def open_journal(output: Path | None, fresh: bool) -> Iterator[Journal]:
    """The journal beside a table, for this process alone; without a table, a temporary one."""
    path = journal_path(output) if output else None
    with about_file(output or "the temporary folder", OutputError):
        try:
            database = _connect(path)
        except sqlite3.OperationalError as error:
            raise _failure(error) from error
    with closing(database):
        try:
            database.execute("DELETE FROM results WHERE failed OR ?", (fresh,))
            yield Journal(database)
        except sqlite3.Error as error:
            raise OutputError(f"{path or 'the temporary folder'}: {_failure(error)}") from error
        finally:
            with suppress(sqlite3.Error):
                database.commit()


def _connect(path: Path | None) -> sqlite3.Connection:
    try:
        return _prepared(path)
    except sqlite3.DatabaseError as error:
        if path is None or isinstance(error, sqlite3.OperationalError):
            raise
        path.unlink()  # it is damaged, and holds nothing that cannot be computed again
        return _prepared(path)


def _prepared(path: Path | None) -> sqlite3.Connection:
    database = sqlite3.connect(path or "", timeout=_LOOK_S)
    try:
        database.executescript(
            f"PRAGMA locking_mode = EXCLUSIVE; PRAGMA cache_size = -{_CACHE_KB};"
            " BEGIN EXCLUSIVE; COMMIT;"
        )
        if database.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("the journal is damaged")
        if database.execute("PRAGMA user_version").fetchone() != (_FORMAT,):
            database.executescript(
                "DROP TABLE IF EXISTS results;"
                " CREATE TABLE results (key TEXT PRIMARY KEY, failed INTEGER, rows TEXT);"
                f" PRAGMA user_version = {_FORMAT};"
            )
    except sqlite3.Error:
        database.close()
        raise
    return database


def _is_busy(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY


def _failure(error: sqlite3.Error) -> OutputError:
    if _is_busy(error):
        return OutputError("another batch is writing this table")
    return OutputError(f"cannot write in its folder ({error})")
