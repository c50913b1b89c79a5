"""What the Indices and Charts screens have in common."""

from textual.binding import Binding

from vfctui.tui.screen import BaseScreen


def binding(
    screen: str, keys: str, action: str, name: str, meaning: str, label: str = ""
) -> Binding:
    """With a ``label``, the key shows in the bottom line."""
    shown = bool(label)
    return Binding(keys, action, label or meaning, shown, id=f"{screen}.{name}", tooltip=meaning)


class ResultScreen(BaseScreen):
    NEEDS_ANALYSIS = True

    @property
    def why_no_analysis(self) -> str:
        if self.workspace.document is None:
            return "No recording is open: choose one in the Library."
        return self.workspace.analysis_error or "Analysing…"
