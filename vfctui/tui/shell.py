"""What a screen may ask of the app: tasks, dialogs, messages and another screen."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from textual import events
from textual.app import App
from textual.content import Content

from vfctui.errors import VfctuiError
from vfctui.tui.dialogs import Choice, ChoiceDialog, Dialog, MessageDialog
from vfctui.tui.tasks import Deliver, Tasks
from vfctui.tui.typeahead import Typeahead

T = TypeVar("T")
Action = tuple[Callable[[], object], str, str]  # what to call, its label, and its key if any
SCREENS = ("library", "acquire", "review", "indices", "charts", "study", "settings")
KEYS_WAIT = "keys wait"  # the group of a task whose outcome the next key may depend on
_MESSAGE_STYLES = {"warning": "bold $warning", "error": "bold $error"}


class Shell(App[None]):
    """``tab`` names the numbered screen that shows. Lines in ``farewell`` are printed at exit."""

    ascii_only: bool
    user_keys: Mapping[str, str]

    def __init__(self) -> None:
        super().__init__()
        self.tab, self.work_label, self.message = "", "", ("", "")
        self.farewell: list[str] = []
        self.tasks = Tasks(self, self._show_work, self.fail)
        self.typeahead = Typeahead(self, self._is_moving, self._is_early, self.show_bars)

    @abstractmethod
    def show(self, name: str, then: Callable[[], object] = lambda: None) -> None:
        """Switch to a numbered screen."""

    @abstractmethod
    def _is_early(self, key: str) -> bool: ...

    @abstractmethod
    def show_workspace(self) -> None: ...

    @abstractmethod
    def show_bars(self) -> None: ...

    @abstractmethod
    def dialog_closed(self) -> None: ...

    @abstractmethod
    def apply_display_settings(self) -> None: ...

    def ask(self, dialog: Dialog[T], answered: Callable[[T], object]) -> None:
        """Show a dialog, and call back unless it is cancelled. Our own errors become a dialog."""

        def closed(result: T | None) -> None:
            try:
                if result is not None:
                    answered(result)
            except VfctuiError as error:
                self.fail(error)

        self.push_screen(dialog, closed)

    def offer(self, heading: str, actions: Sequence[Action], text: str = "") -> None:
        """Show a menu, and do what is chosen from it."""
        choices = [Choice(*action) for action in actions]
        self.ask(ChoiceDialog(heading, choices, text), lambda act: act())

    def confirm(self, heading: str, text: str, yes: str, then: Callable[[], object]) -> object:
        """Gives the dialog. Cancel is selected, so that a stray enter does no harm."""
        choices = [Choice(True, yes, "y"), Choice(False, "Cancel", "n")]
        dialog = ChoiceDialog(heading, choices, text, False)
        self.ask(dialog, lambda agreed: then() if agreed else None)
        return dialog

    def tell(self, heading: str, text: str | Content) -> None:
        self.push_screen(MessageDialog(heading, text))

    def fail(self, error: VfctuiError) -> None:
        self.typeahead.drop()
        self.tell(error.title, error.message)

    def notify(self, message: str, *, severity: str = "information", **_: object) -> None:
        """Say it in the bottom line, as plain text, until the next key."""
        self.message = (message, _MESSAGE_STYLES.get(severity, "bold"))
        self.show_bars()

    def key_of(self, name: str) -> str:
        """The key that goes to a numbered screen."""
        return self.user_keys.get(f"app.{name}", str(SCREENS.index(name) + 1)).split(",")[0]

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and not self.is_running:
            return  # the screens are gone
        if isinstance(event, events.Key) and not event.is_forwarded:
            if self.typeahead.holds(event):
                return
            self.tasks.key_pressed()
            self.message = ("", "")
        await super().on_event(event)

    def on_deliver(self, message: Deliver) -> None:
        if self.is_running:
            message.call()

    def _is_moving(self) -> bool:
        return not self.tab or any(map(self.tasks.is_running, ("open", "screen", KEYS_WAIT)))

    def _show_work(self, label: str) -> None:
        if label != self.work_label:
            self.work_label = label
            self.show_bars()
