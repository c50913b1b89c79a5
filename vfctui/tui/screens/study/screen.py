"""The Study screen: a table's statistics, as tables and charts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Static

from vfctui.engine.model.progress import Progress
from vfctui.errors import AmbiguousInputError
from vfctui.storage.listing import modified_ns
from vfctui.text import listing, plural
from vfctui.tui.dialogs import Choice, ChoiceDialog
from vfctui.tui.keys import key_table
from vfctui.tui.screen import BaseScreen
from vfctui.tui.screens.study import files
from vfctui.tui.screens.study.choices import Chooser
from vfctui.tui.screens.study.text import proposed, study_text
from vfctui.tui.screens.study.work import Outcome, analyse, has_changed, save_first
from vfctui.tui.widgets.bars import Parts, TextLine
from vfctui.tui.widgets.chart import Chart
from vfctui.workflow.study.request import ANALYSES, StudyRequest

if TYPE_CHECKING:
    from vfctui.present.study.view import StudyView
    from vfctui.workflow.study.result import Flagged

_TEXT_WIDTH = 82
_SIDE_BY_SIDE_FROM = 140
_LOOK_PERIOD_S = 2.0
_OWN_TASKS = ("study tables", "study look")
_HINTED = {"refresh": "u", "unfit": "x"}


class StudyScreen(BaseScreen):
    HELP = (
        "Statistics on a batch table, or on any CSV of indices. A table opens on the analysis that "
        "fits its design, and the Data table says which columns were taken. ↑, ↓, page up and "
        "page down scroll."
    )
    DEFAULT_CSS = f"""
    StudyScreen VerticalScroll {{ width: 1fr; scrollbar-gutter: stable; }}
    StudyScreen Horizontal.wide VerticalScroll {{ width: {_TEXT_WIDTH}; }}
    """
    BINDINGS = key_table(
        "study",
        ("t", "table", "table", "Choose the table", "table"),
        ("a", "analysis", "analysis", "Choose the analysis", "analysis"),
        ("c", "columns", "columns", "Choose the columns, the rows and the methods", "columns"),
        ("v", "view", "view", "Switch between the tables and the charts", "charts"),
        ("o", "open", "open", "Open a flagged subject's recording", "open"),
        ("u", "refresh", "refresh", "Update the rows whose recordings changed", "update"),
        ("x", "unfit", "unfit", "Leave out the rows that are not acceptable, or use them"),
        ("r", "report", "report", "Write the report, in HTML", "report"),
        ("i", "indices", "indices", "Choose the indices", "indices"),
        ("s", "reference", "reference", files.SAVE_REFERENCE, "reference"),
        ("right", "step(1)", "next", "Next chart"),
        ("left", "step(-1)", "previous", "Previous chart"),
        ("g", "chart", "chart", "Go to a chart by name"),
        priority=True,  # or the scrolling text would claim the arrows
    )

    outcome: Outcome | None = None
    _folder: Path | None = None
    _last_opened: Flagged | None = None
    _chart, _charts_first, _none_found, _listed_ns = 0, False, False, 0

    @property
    def study(self) -> StudyView | None:
        return self.outcome.study if self.outcome else None

    def compose_body(self) -> ComposeResult:
        yield TextLine(id="study-status")
        with Horizontal():
            yield VerticalScroll(Static(id="study-text"))
            yield Chart()

    def on_mount(self) -> None:
        self.set_interval(_LOOK_PERIOD_S, self._look)

    def entered(self) -> None:
        """Start on the folder's newest table, and follow what has changed meanwhile."""
        moved, self._folder = self._folder != self.workspace.folder, self.workspace.folder
        if self.workspace.table:
            return  # show_workspace comes next, and takes it
        if self.outcome is None or moved:
            files.find_tables(self.app, self._start)
        self._follow(recordings=True)  # a folder of recordings may have no table of its own

    def show_workspace(self) -> None:
        opened, self.workspace.table = self.workspace.table, None
        if opened:
            self.app.tasks.cancel("study tables")
            self._choose(opened, ask=not self.app.screen.is_modal)
        self._show()

    @property
    def is_working(self) -> bool:
        return super().is_working or any(map(self.app.tasks.is_running, _OWN_TASKS))

    def on_resize(self) -> None:
        self._show()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        outcome, study = self.outcome, self.study
        needs = {
            "analysis": outcome,
            "refresh": outcome and outcome.stale and not self.workspace.batch_output,
            "unfit": outcome and outcome.unfit,
            "view": study and not self._is_wide,
            "open": study and study.result.flagged,
            "reference": study and outcome and outcome.request.analysis == "screen",
            **dict.fromkeys(("columns", "indices"), outcome and outcome.table),
            **dict.fromkeys(("report", "step", "chart"), study),
        }
        return bool(needs.get(action, True))

    def action_table(self) -> None:
        files.find_tables(self.app, partial(files.ask_for_table, self.app, self._choose))

    def action_refresh(self) -> None:
        if self.outcome:
            request = self.outcome.request
            files.refresh(self.app, request.table, partial(self._run, request))

    def action_unfit(self) -> None:
        if self.outcome:
            request = self.outcome.request
            self._run(replace(request, acceptable_only=not request.acceptable_only))

    def action_analysis(self) -> None:
        if self.outcome is None:
            return
        request, proposal = self.outcome.request, self.outcome.proposal
        fitting = proposal.request if proposal and proposal.design else None

        def chosen(analysis: str) -> None:
            # The conditions are usually the segments, so one that was picked no longer holds.
            segment = "" if analysis == "conditions" else request.segment
            changed = replace(request, analysis=analysis, within=(), segment=segment)
            if fitting and fitting.analysis == analysis:
                changed = replace(changed, by=request.by or fitting.by, within=fitting.within)
            self._run(changed)

        choices = [
            Choice(name, f"{name:<15}{meaning}", str(number))
            for number, (name, meaning) in enumerate(ANALYSES.items(), 1)
        ]
        text = proposed(proposal)
        self.app.ask(ChoiceDialog("Analysis", choices, text, request.analysis), chosen)

    def action_columns(self) -> None:
        if chooser := self._chooser():
            chooser.menu()

    def action_indices(self) -> None:
        if chooser := self._chooser():
            chooser.change("indices")

    def action_view(self) -> None:
        self._charts_first = not self._charts_first
        self._show_panes()

    def action_step(self, step: int) -> None:
        self._go_to_chart(self._chart + (step if self._charts_first or self._is_wide else 0))

    def action_chart(self) -> None:
        if self.study:
            choices = [Choice(at, figure.title) for at, figure in enumerate(self.study.figures)]
            self.app.ask(ChoiceDialog("Chart", choices, current=self._chart), self._go_to_chart)

    def action_open(self) -> None:
        def chosen(flagged: Flagged) -> None:
            self._last_opened = flagged
            files.open_flagged(self.app, flagged)

        if self.study:
            self.app.ask(files.flagged_dialog(self.study.result.flagged, self._last_opened), chosen)

    def action_report(self) -> None:
        if not (self.outcome and self.study and self.is_active):
            return
        request, stale = self.outcome.request, self.outcome.stale
        write = partial(files.write_report, self.app, self.outcome)
        if not stale:
            write()
            return
        rerun = partial(self._run, request, then=self.action_report)
        update = partial(files.refresh, self.app, request.table, rerun)
        actions = [(update, "Update the rows first", "u"), (write, "Use the old numbers", "o")]
        text = f"These recordings were changed after the table was made: {listing(stale)}."
        self.app.offer("The table is out of date", actions, text)

    def action_reference(self) -> None:
        if self.outcome:
            files.save_and_use_reference(self.app, self.outcome.request)

    @property
    def _is_wide(self) -> bool:
        return self.app.size.width >= _SIDE_BY_SIDE_FROM

    def _chooser(self) -> Chooser | None:
        if not (self.outcome and self.outcome.table):
            return None
        return Chooser(self.app, self.outcome.request, self.outcome.table, self._run)

    def _look(self) -> None:
        """A batch may be running in another terminal."""
        if not self.is_active or not self.app.tasks.idle:
            return
        if self.outcome:
            self._follow(recordings=False)
        elif self._none_found and self._listed_ns != modified_ns(self.workspace.folder):
            files.find_tables(self.app, self._start)

    def _follow(self, recordings: bool) -> None:
        """Run the analysis again if what it rests on has changed."""
        if (outcome := self.outcome) is None:
            return

        def looked(changed: bool) -> None:
            if changed and outcome is self.outcome and not self.app.tasks.is_running("study"):
                self._run(outcome.request, ask=False)

        work = partial(has_changed, outcome, self.workspace.editor, recordings)
        self.app.tasks.run("study look", "", work, looked)

    def _choose(self, table: Path, ask: bool = True) -> None:
        """The table that is open keeps its analysis."""
        if self.outcome and self.outcome.request.table.absolute() == table.absolute():
            self._run(self.outcome.request, ask)
        else:
            self._open(table, ask)

    def _start(self, tables: list[Path]) -> None:
        self._none_found, self._listed_ns = not tables, modified_ns(self.workspace.folder)
        if tables:
            self._choose(tables[0], ask=False)
        self._show()

    def _open(self, table: Path, ask: bool = True) -> None:
        """Run the analysis that fits the table."""
        self._run(StudyRequest("compare", table), ask, as_proposed=True)

    def _run(
        self,
        request: StudyRequest,
        ask: bool = True,
        then: Callable[[], object] = lambda: None,
        as_proposed: bool = False,
    ) -> None:
        """With ``ask``, a question follows at once if the table leaves something unclear."""
        editor = self.workspace.editor

        def work(progress: Progress) -> Outcome:
            save_first(editor)
            return analyse(request, as_proposed, progress)

        def done(outcome: Outcome) -> None:
            self._finished(ask, outcome)
            then()

        label = f"Reading {request.table.name}" if as_proposed else f"Running {request.analysis}"
        self.app.tasks.run("study", label, work, done)

    def _finished(self, ask: bool, outcome: Outcome) -> None:
        self.outcome, self._chart, self._charts_first = outcome, 0, False
        self._show()
        self.query_one(VerticalScroll).scroll_home(animate=False)
        chooser = self._chooser()
        if ask and chooser and self.is_active and isinstance(outcome.error, AmbiguousInputError):
            chooser.settle(outcome.error)

    def _go_to_chart(self, number: int) -> None:
        if self.study:
            self._chart, self._charts_first = number % len(self.study.figures), True
            self._show_panes()

    def _show(self) -> None:
        width = (_TEXT_WIDTH if self._is_wide else max(self.app.size.width, 20)) - 1
        keys = {name: self.app.user_keys.get(f"study.{name}", key) for name, key in _HINTED.items()}
        text = study_text(self.outcome, self._none_found, self.workspace.batch_output, keys, width)
        self.query_one("#study-text", Static).update(text)
        self._show_panes()
        self.refresh_bindings()

    def _show_panes(self) -> None:
        study, text, chart = self.study, self.query_one(VerticalScroll), self.query_one(Chart)
        self.query_one(Horizontal).set_class(self._is_wide, "wide")
        chart.display = bool(study) and (self._is_wide or self._charts_first)
        text.display = self._is_wide or not chart.display
        chart.show(study.figures[self._chart] if study and chart.display else None)
        if text.display:
            text.focus()
        parts: Parts = []
        if self.outcome:
            request = self.outcome.request
            parts += [(request.analysis, "bold"), f"  {request.table.name}"]
        if study and chart.display:
            parts.append(f"  chart {self._chart + 1} of {len(study.figures)} (← →)")
        if study and study.notices:
            parts.append((f"  {plural(len(study.notices), 'notice')} below", "$warning"))
        self.query_one("#study-status", TextLine).show(*parts)
