"""Slow work in threads, with its progress and its result brought back as messages."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from textual.app import App
from textual.message import Message
from textual.worker import get_current_worker

from vfctui.engine.model.progress import Progress
from vfctui.errors import CancelledError, VfctuiError

T = TypeVar("T")
_PROGRESS_PERIOD_S = 0.2
_KEY_TURN_S = 0.06  # about the longest that a key takes to draw


@dataclass
class Deliver(Message):
    """Asks the app to call this on its own thread. Posting never blocks, even on a dead link."""

    call: Callable[[], object]


@dataclass(eq=False)
class _Task(Generic[T]):
    label: str
    work: Callable[[Progress], T]
    done: Callable[[T], object]
    failed: Callable[[VfctuiError], object]
    fraction: float | None = None
    cancelled: bool = False


class Tasks:
    """Tasks of one group run one at a time, and a newer one replaces those before it."""

    def __init__(
        self, app: App[Any], show: Callable[[str], object], fail: Callable[[VfctuiError], object]
    ) -> None:
        self._app, self._show, self._fail = app, show, fail
        self._running: dict[str, _Task[Any]] = {}
        self._waiting: dict[str, _Task[Any]] = {}
        self._key_s: float | None = None

    @property
    def idle(self) -> bool:
        return not self._running

    def is_running(self, group: str) -> bool:
        return group in self._running

    def run(
        self,
        group: str,
        label: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object] = lambda _: None,
        failed: Callable[[VfctuiError], object] | None = None,
    ) -> None:
        """Call ``work`` in a thread, then ``done`` or ``failed`` (a dialog) on the app's thread.

        ``label`` shows in the bottom line meanwhile, with the progress; an empty one shows nothing.
        """
        task = _Task(label, work, done, failed or self._fail)
        if group in self._running:
            self._running[group].cancelled = True
            self._waiting[group] = task
        else:
            self._start(group, task)

    def cancel(self, group: str) -> None:
        """The work stops at its next report of progress, and nothing is called back."""
        self._waiting.pop(group, None)
        if group in self._running:
            self._running[group].cancelled = True
        self._report()

    def key_pressed(self) -> None:
        self._key_s = time.monotonic()

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        """For a task's work: pause it while a key is drawn, which it would slow several times.

        The profiling hook lets it stop at any call, with no knowledge of keys in the numerics.
        """

        def pause(*_: object) -> None:
            if (key_s := self._key_s) is not None:
                self._key_s = None
                time.sleep(max(key_s + _KEY_TURN_S - time.monotonic(), 0))

        sys.setprofile(pause)
        try:
            yield
        finally:
            sys.setprofile(None)

    def _start(self, group: str, task: _Task[Any]) -> None:
        self._running[group] = task
        self._app.run_worker(partial(self._in_thread, group, task), group, group, thread=True)
        self._report()

    def _in_thread(self, group: str, task: _Task[Any]) -> None:
        worker, due = get_current_worker(), 0.0

        def progress(fraction: float) -> None:
            nonlocal due
            if task.cancelled or worker.is_cancelled:
                raise CancelledError
            if task.label and time.monotonic() >= due:
                task.fraction, due = fraction, time.monotonic() + _PROGRESS_PERIOD_S
                self._app.post_message(Deliver(self._report))

        outcome: Callable[[], object] | None
        try:
            outcome = partial(task.done, task.work(progress))
        except CancelledError:
            outcome = None
        except VfctuiError as error:
            outcome = partial(task.failed, error)
        if not worker.is_cancelled:
            self._app.post_message(Deliver(partial(self._finish, group, outcome)))

    def _finish(self, group: str, outcome: Callable[[], object] | None) -> None:
        task = self._running.pop(group)
        if group in self._waiting:
            self._start(group, self._waiting.pop(group))
        if outcome and not task.cancelled:
            outcome()
        self._report()

    def _report(self) -> None:
        tasks = [task for task in self._running.values() if not task.cancelled]
        shown = [task for task in (*tasks, *self._waiting.values()) if task.label]
        if not shown:
            self._show("")
        else:
            done = "" if shown[-1].fraction is None else f" {shown[-1].fraction:.0%}"
            self._show(f"{shown[-1].label}…{done}")
