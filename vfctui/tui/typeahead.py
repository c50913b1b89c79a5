"""Keys that arrive together, as they do over a slow link, acting as if typed one by one.

Textual routes a key as soon as it arrives. The text typed after a key that opens a form would be
lost, and an edit typed after "next file" would land on the old file.
"""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from textual import events
from textual.app import App
from textual.message_pump import MessagePump

_PATIENCE_S = 3.0  # after this the keys go on, whatever a widget is doing
_POLL_S = 0.01
_QUITS = ("q", "ctrl+c", "ctrl+q")


class Typeahead:
    """``is_moving`` says that the app is on its way to another screen or file.

    ``is_early`` says that this one key needs something that the screen is still working out.
    ``acted`` is called after each key, in time for what it draws to share that key's frame.
    """

    def __init__(
        self,
        app: App[Any],
        is_moving: Callable[[], bool],
        is_early: Callable[[str], bool],
        acted: Callable[[], None],
    ) -> None:
        self._app, self._is_moving, self._is_early = app, is_moving, is_early
        self._acted = acted
        self._held: deque[events.Key] = deque()
        self._released: deque[events.Key] = deque()
        self._feeder: asyncio.Task[None] | None = None

    @property
    def idle(self) -> bool:
        return self._feeder is None or self._feeder.done()

    def holds(self, key: events.Key) -> bool:
        """Whether the key must wait. It is posted to the app again when its turn comes."""
        if key in self._released:
            self._released.remove(key)
            return False
        is_early = self._is_early(key.key)
        if key.key in _QUITS and self._is_moving() and not (self._held or is_early):
            return False  # a long recording may take a while to open
        if key.key == "ctrl+c" and any(held.key == key.key for held in self._held):
            return False  # the first waits for the edits before it; the second will not
        must_wait = not self.idle or self._is_moving() or is_early
        if must_wait:
            self._held.append(key)
        if self.idle:
            self._feeder = asyncio.create_task(self._feed())
        return must_wait

    def drop(self) -> None:
        """Forget keys that were typed for something that then failed."""
        self._held.clear()

    async def _feed(self) -> None:
        while True:
            await self._settle()
            if not self._app.is_running:
                return
            self._acted()
            if not self._held:
                return
            if self._is_early(self._held[0].key):
                await asyncio.sleep(_POLL_S)
                continue
            self._released.append(key := self._held.popleft())
            self._app.post_message(key)

    async def _settle(self) -> None:
        """Wait until the last key has been up the widgets, and the focus has stopped moving."""
        app, before = self._app, None
        await _turn_of(app)
        while app.is_running and before != (app.screen, app.focused):
            before = screen, focused = app.screen, app.focused
            for node in (*(focused or screen).ancestors_with_self, screen, app):
                await _turn_of(node)
            while app.is_running and self._is_moving():
                before = None
                await asyncio.sleep(_POLL_S)


async def _turn_of(node: MessagePump) -> None:
    """Wait until it has handled the messages that it has now."""
    reached, give_up_s = asyncio.Event(), time.monotonic() + _PATIENCE_S
    waiting = node.call_later(reached.set)
    while waiting and not reached.is_set() and time.monotonic() < give_up_s:
        with suppress(TimeoutError):
            await asyncio.wait_for(reached.wait(), _POLL_S)
        waiting = node.is_attached  # a widget that is closing never answers
