"""The app: its keys, its look, and the switching of screens."""

import asyncio
import gc
import os
import signal
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar

from rich.console import RenderableType
from rich.text import Text
from textual.app import ScreenStackError
from textual.binding import Binding, BindingType
from textual.driver import Driver
from textual.filter import LineFilter, Monochrome, NoColor
from textual.screen import Screen
from textual.widgets import Input

from vfctui.storage.crash import log_crash
from vfctui.storage.themes import load_theme
from vfctui.tui.appearance import AsciiFilter, draws_colour, draws_unicode, textual_theme
from vfctui.tui.help import show_help
from vfctui.tui.keys import keys_of
from vfctui.tui.output import sparing
from vfctui.tui.palette import Command, PaletteDialog, commands_here, commands_of
from vfctui.tui.screen import BaseScreen
from vfctui.tui.shell import KEYS_WAIT, SCREENS
from vfctui.tui.workspace import Workspace, WorkspaceApp
from vfctui.workflow.options import Options

# Each numpy call while drawing gives a busy worker a turn; at the usual 5 ms, keys would lag.
_THREAD_TURN_S = 0.0005
_YOUNG_OBJECTS = 2000  # between collections, so that each is short
_POLL_S = 0.02
_MODULE = "vfctui.tui.screens.{}.screen"


@dataclass(frozen=True)
class Start:
    """What to show first: a file or folder, the demo, or a screen made with these arguments."""

    path: Path | None = None
    demo: bool = False
    screen: str | None = None
    screen_arguments: Mapping[str, Any] = field(default_factory=dict)


def _screen_class(name: str) -> type[BaseScreen]:
    kind: type[BaseScreen] = getattr(import_module(_MODULE.format(name)), f"{name.title()}Screen")
    return kind


class VfctuiApp(WorkspaceApp):
    TITLE = "vfctui"
    ENABLE_COMMAND_PALETTE = False  # Textual's own searches in the background, and loses keys
    CSS = """
    * { scrollbar-size-vertical: 1; scrollbar-size-horizontal: 1; }
    BaseScreen { overflow: hidden; }
    Input, Input:focus { background: $panel; background-tint: transparent; }
    OptionList:focus, DataTable:focus { background-tint: transparent; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        *(
            Binding(str(key), f"show('{name}')", f"Go to {name.title()}", False, id=f"app.{name}")
            for key, name in enumerate(SCREENS, 1)
        ),
        Binding("ctrl+p", "command_palette", "Find a command by name", False, id="app.palette"),
        Binding("question_mark", "help", "help", tooltip="This help", id="app.help"),
        Binding("q", "quit", "quit", tooltip="Quit", id="app.quit"),
        Binding("ctrl+c", "quit", show=False, priority=True),
    ]

    def __init__(self, options: Options, start: Start) -> None:
        super().__init__()
        self._terminal = os.environ.get("TERM", "")
        self._is_monochrome = self.no_color or not draws_colour(self._terminal)
        self._command: Command | None = None  # chosen, and waiting for its screen to be ready
        self.animation_level = "none"  # each frame of one would cross the link
        self._start, self._tabs = start, dict[str, BaseScreen]()
        self._quit_dialog: object = None
        self._after_dialog: Callable[[], None] | None = None
        self._ascii_filter, self._no_colour_filter = AsciiFilter(), NoColor()
        path = start.path or Path()
        self._in_folder = os.path.isdir(path)  # noqa: PTH112 - Path.is_dir raises if denied
        self.workspace = Workspace(self, options, path if self._in_folder else path.parent)
        self.apply_display_settings()

    def apply_display_settings(self) -> None:
        settings = self.workspace.options.settings()
        theme = load_theme("monochrome" if self._is_monochrome else settings.display.theme)
        self.register_theme(textual_theme(theme))
        self.theme = theme.name
        wanted = settings.display.ascii
        self.ascii_only = not draws_unicode(self._terminal) if wanted is None else wanted
        self.user_keys = settings.keys
        for widget in self.screen.query("*") if self.screen_stack else ():
            widget.refresh()

    def get_default_screen(self) -> Screen[None]:
        return BaseScreen(id="_default")

    def get_driver_class(self) -> type[Driver]:
        return sparing(super().get_driver_class())

    def get_line_filters(self) -> Sequence[LineFilter]:
        filters = [each for each in super().get_line_filters() if not isinstance(each, Monochrome)]
        if self._is_monochrome:
            filters.append(self._no_colour_filter)
        return [*filters, self._ascii_filter] if self.ascii_only else filters

    def on_mount(self) -> None:
        self.set_keymap(self.user_keys)
        if not self.is_headless:
            sys.setswitchinterval(_THREAD_TURN_S)
        if sys.platform != "win32" and not self.is_headless:
            for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGINT):
                asyncio.get_running_loop().add_signal_handler(number, self.exit)
        self.call_after_refresh(self._begin)

    def _begin(self) -> None:
        start = self._start
        if start.demo or (start.path and not self._in_folder):
            self.workspace.open(start.path)
        else:
            self.show(start.screen or "library")

    def _check_keys(self) -> dict[str, str]:
        from vfctui.tui.keymap import check_keymap

        return check_keymap(self.user_keys, type(self))

    def _use_keys(self, keymap: dict[str, str]) -> None:
        self.user_keys = keymap
        self.set_keymap(keymap)

    def show(self, name: str, then: Callable[[], object] = lambda: None) -> None:
        """Its module loads in the background the first time."""
        module = _MODULE.format(name)

        def switch(_: object = None) -> None:
            self.call_next(self._switch, name, then)

        if name in self._tabs or (module in sys.modules and self.tasks.idle):
            self.tasks.cancel("screen")
            switch()
        else:
            self.tasks.run("screen", "Loading", lambda _: import_module(module), switch)

    async def _switch(self, name: str, then: Callable[[], object]) -> None:
        if self.screen.is_modal:
            self._after_dialog = partial(self.show, name, then)
            return
        if name not in self._tabs:
            arguments = self._start.screen_arguments if name == self._start.screen else {}
            self._tabs[name] = _screen_class(name)(**arguments)
            self.install_screen(self._tabs[name], name)
            if not self.is_headless:
                gc.freeze()  # or each full collection walks every module again, and a key waits
                gc.set_threshold(_YOUNG_OBJECTS)
        if name != self.tab:
            old, self.tab = self._tabs.get(self.tab), ""
            if old:
                old.left()
            await (self.switch_screen(name) if old else self.push_screen(name))
            self.tab = name
            self._tabs[name].entered()
            self.workspace.reload_if_stale()
            if self.user_keys and not old:
                self.tasks.run("keys", "", lambda _: self._check_keys(), self._use_keys)
        self.show_workspace()
        then()

    def dialog_closed(self) -> None:
        """Make the switch of screen that was asked for while it was open."""
        switch, self._after_dialog = self._after_dialog, None
        if switch:
            switch()

    def show_workspace(self) -> None:
        if screen := self._tabs.get(self.tab):
            if screen.NEEDS_ANALYSIS:
                self.workspace.keep_analysis_current()
            screen.show_workspace()
            screen.show_bars()

    async def action_quit(self) -> None:
        """Ask first if edits can be kept nowhere. Asked again, it quits."""
        if self.screen is not self._quit_dialog and (lost := self.workspace.save_all()[1]):
            text = "\n".join(lost)
            self._quit_dialog = self.confirm("Quit, and lose the edits?", text, "Quit", self.exit)
        else:
            self.exit()

    def action_show(self, name: str) -> None:
        self.show(name)

    def action_command_palette(self) -> None:
        """This screen's actions that apply now, then those of every other screen."""

        def offer(kinds: Mapping[str, type[BaseScreen]]) -> None:
            commands = list(commands_here(self.screen))
            for name, kind in kinds.items():
                commands += commands_of(self, name, kind.BINDINGS)
            self.ask(PaletteDialog(commands), chosen)

        def chosen(command: Command) -> None:
            self.show(command.tab or self.tab, partial(self._run_command, command))

        others = [name for name in SCREENS if name != self.tab]
        if isinstance(self.screen, BaseScreen):
            self.tasks.run(
                KEYS_WAIT, "Loading", lambda _: {n: _screen_class(n) for n in others}, offer
            )

    def _run_command(self, command: Command) -> None:
        async def run() -> None:
            if not await self.run_action(command.action, screen):
                self.notify(f"That does not apply now: {command.text}", severity="warning")

        screen, self._command = self._tabs[self.tab], None
        if screen.is_active and screen.is_preparing(command.action.partition("(")[0]):
            self._command = command
            self.set_timer(_POLL_S, partial(self._run_command, command))
        elif screen.is_active:
            self.call_next(run)

    def _is_moving(self) -> bool:
        return self._command is not None or super()._is_moving()

    def _is_early(self, key: str) -> bool:
        if self.tasks.is_running(KEYS_WAIT):
            return True  # even to quit, which would leave a change of many subjects half made
        screen = self._tabs.get(self.tab)
        if screen is None or not screen.is_active or isinstance(screen.focused, Input):
            return False
        return any(
            screen.is_preparing(binding.action.partition("(")[0])
            for binding in screen.BINDINGS
            if isinstance(binding, Binding) and key in keys_of(binding, self.user_keys)
        )

    def action_help(self) -> None:
        if isinstance(self.screen, BaseScreen):
            show_help(self.screen)

    def show_bars(self) -> None:
        for screen in [s for s in self.screen_stack if isinstance(s, BaseScreen)][-1:]:
            screen.show_bars()

    # Textual has no public hook for an unhandled error, and would print a page of traceback.
    def _handle_exception(self, error: Exception) -> None:
        if isinstance(error, ScreenStackError) and not self.is_running:
            return  # a key that was still on its way when the screens closed
        if not self.return_code:
            self.farewell.append(log_crash(getattr(error, "error", error)))
        super()._handle_exception(error)

    def panic(self, *renderables: RenderableType) -> None:
        """Textual's threads end the app this way, past ``_handle_exception``."""
        if not self.return_code:
            with self.console.capture() as shown:
                self.console.print(*renderables)
            error = RuntimeError("the terminal failed")
            error.add_note(Text.from_ansi(shown.get()).plain)
            self._handle_exception(error)
        super().panic()

    def _print_error_renderables(self) -> None:
        """The log has them."""
