"""The help that ``?`` shows."""

from textual.content import Content

from vfctui.tui.dialogs import MessageDialog
from vfctui.tui.keys import shortcuts
from vfctui.tui.screen import BaseScreen


def help_dialog(screen: BaseScreen) -> MessageDialog:
    """It lists the keys as they are bound now, each with the id that remaps it."""
    parts: list[str | tuple[str, str]] = []
    for shortcut in shortcuts(screen):
        parts += [
            (f"{' '.join(shortcut.keys):<8} ", "bold $primary"),
            f"{shortcut.meaning:<41} ",
            (f"{shortcut.binding.id or ''}\n", "$guide"),
        ]
    about = f"\n{screen.HELP.strip()}\n" if screen.HELP else ""
    parts.append(f'{about}\nTo remap a key, put a line like review.delete = "k" under [keys].')
    return MessageDialog(f"{screen.app.tab.title()} keys", Content.assemble(*parts))
