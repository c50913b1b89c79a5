"""What the Indices and Charts screens have in common."""

from vfctui.tui.screen import BaseScreen


class ResultScreen(BaseScreen):
    NEEDS_ANALYSIS = True

    @property
    def why_no_analysis(self) -> str:
        if self.workspace.document is None:
            return "No recording is open: choose one in the Library."
        return self.workspace.analysis_error or "Analysing…"
