"""The Charts screen."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from textual.app import ComposeResult
from textual.containers import Horizontal

from vfctui.charts.figure import Figure
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.progress import Progress
from vfctui.errors import VfctuiError
from vfctui.present.chart_view import AxisView, ChartCache, Drawing, View, Wanted
from vfctui.present.charts import KINDS, frequency_table
from vfctui.present.results import stretch_name
from vfctui.present.wording import describe_shares
from vfctui.tui.dialogs import Choice, ChoiceDialog
from vfctui.tui.keys import cycled, key_table, stepped
from vfctui.tui.result_forms import range_form, windows_form
from vfctui.tui.screen import BaseScreen
from vfctui.tui.screens.charts.compare import Comparison, choose_comparison
from vfctui.tui.screens.charts.overview import Findings, Summary, is_compact
from vfctui.tui.widgets.bars import Parts, TextLine
from vfctui.tui.widgets.chart import Chart
from vfctui.tui.widgets.chart_tabs import ChartTabs
from vfctui.tui.widgets.sheet import Sheet, SheetView
from vfctui.workflow.analysis import Analysis
from vfctui.workflow.review.stretch import resized, slid, was_just_moved, with_stretch
from vfctui.workflow.segments import describe, stretch_of
from vfctui.workflow.windows import usual_spacing


class ChartsScreen(BaseScreen):
    NEEDS_ANALYSIS = True
    HELP = (
        "The overview's keys move the analysed stretch, which is saved with the recording and holds"
        " for its indices and report too. "
        "The variant is the histogram's distribution, the Poincaré lag, the spectrum's channel, the"
        " coherence's pair or the trend's index. Charts side by side share their scales."
    )
    DEFAULT_CSS = """
    ChartsScreen #main { height: 1fr; }
    ChartsScreen Chart { margin: 0 1; }
    ChartsScreen SheetView { width: 36; }
    """
    BINDINGS = key_table(
        "charts",
        ("right", "kind(1)", "next", "Next chart", "next chart"),
        ("left", "kind(-1)", "previous", "Previous chart"),
        ("down", "variant(1)", "next_variant", "Next variant, or row of the table"),
        ("up", "variant(-1)", "previous_variant", "Previous variant, or row of the table"),
        ("pagedown", "variant(10)", "ten_on", "Ten variants or rows on"),
        ("pageup", "variant(-10)", "ten_back", "Ten variants or rows back"),
        ("enter", "pick", "pick", "Pick the variant from a list"),
        ("left_square_bracket", "slide(-1)", "earlier", "Slide the analysed stretch earlier"),
        ("right_square_bracket", "slide(1)", "later", "Slide the analysed stretch later", "slide"),
        ("less_than_sign", "slide(-1, True)", "far_earlier", "Slide it far earlier"),
        ("greater_than_sign", "slide(1, True)", "far_later", "Slide it far later"),
        ("left_curly_bracket", "resize(-1)", "shorter", "Shorten the analysed stretch", "shorter"),
        ("right_curly_bracket", "resize(1)", "longer", "Lengthen the analysed stretch", "longer"),
        ("u", "put_back", "put_back", "Put the analysed stretch back where it was", "put back"),
        ("s", "segment", "segment", "Next segment", "segment"),
        ("w", "windows", "windows", "Set the trend's window and step", "window"),
        ("0", "reset", "reset", "Automatic ranges and scales", "reset"),
        ("r", "range", "range", "Set the axes' ranges", "range"),
        ("l", "log('y')", "log_y", "Log or linear y axis", "log"),
        ("L", "log('x')", "log_x", "Log or linear x axis"),
        ("c", "compare", "compare", "Put a recording or segment alongside", "compare"),
        ("plus,equals_sign", "move(0.5, 0)", "zoom_in", "Zoom in", "zoom"),
        ("minus", "move(2, 0)", "zoom_out", "Zoom out"),
        ("comma", "move(1, -0.5)", "pan_left", "Move the view left"),
        ("full_stop", "move(1, 0.5)", "pan_right", "Move the view right"),
    )

    def __init__(self) -> None:
        super().__init__()
        self._kind = next(iter(KINDS))
        self._variants = {kind: next(iter(KINDS[kind].variants)) for kind in KINDS}
        self._views: dict[tuple[str, str], View] = {}
        self._segment = ""
        self._spacing_s: tuple[float, float] | None = None
        self._other: Comparison = None
        self._editor: object = None
        self._cache = ChartCache()
        self._asked: object = None
        self._drawing: Drawing | None = None

    def compose_body(self) -> ComposeResult:
        yield ChartTabs([kind.name for kind in KINDS.values()])
        yield TextLine(id="chosen")
        yield Findings()
        yield Horizontal(SheetView(), Chart(id="first"), Chart(id="second"), id="main")
        yield Summary()

    def on_resize(self) -> None:
        if self.is_current and self._drawing and self._kind == "overview":
            self._asked = ()
            self.show_workspace()

    def show_workspace(self) -> None:
        if self._editor is not self.workspace.editor:
            self._editor, self._views, self._spacing_s = self.workspace.editor, {}, None
        analyses = self._analyses()
        self.query_one(ChartTabs).choose(list(KINDS).index(self._kind))
        self._show_choices(analyses)
        self.refresh_bindings()
        if not analyses:
            self.app.tasks.cancel("charts")
            self._asked = None
            self._wait(self.workspace.why_no_analysis)
            return
        wanted = Wanted(self._kind, self._variant, self._spacing(), self._view, self._is_compact)
        if (analyses, wanted) != self._asked:
            if self._asked is None:
                self._wait("Drawing…")
            self._asked = (analyses, wanted)
            label = "Analysing windows" if self._kind == "trend" else ""
            self.app.tasks.run("charts", label, partial(self._draw, analyses, wanted), self._drawn)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("range", "move"):
            return self._drawing is not None and bool(self._drawing.figures[0].layers)
        if action in ("slide", "resize", "put_back"):
            editor = self.workspace.editor
            if self._kind != "overview" or editor is None:
                return False
            if action == "put_back":
                return was_just_moved(editor)
            return self.workspace.analysis is not None
        applies = {
            "variant": self._kind == "frequencies" or bool(KINDS[self._kind].parameter),
            "pick": bool(KINDS[self._kind].parameter),
            "segment": bool(self.workspace.segment_analyses) and self._kind != "trend",
            "windows": self._kind == "trend",
            "reset": self._view != View(),
            "log": True,
            "compare": True,
        }
        return action not in applies or (applies[action] and self.workspace.analysis is not None)

    def is_preparing(self, action: str) -> bool:
        """The last chart's ranges and rows must not stand in for those of the one being drawn."""
        scrolls = action == "variant" and self._kind == "frequencies"
        return (
            self.is_working
            if scrolls or action in ("range", "move")
            else super().is_preparing(action)
        )

    def action_kind(self, step: int) -> None:
        self._kind, self._drawing = cycled(list(KINDS), self._kind, step), None
        # The trend is slow and the overview has other parts: the last chart must not stand in.
        if self._kind in ("trend", "overview") or self.query_one(Summary).display:
            self._wait("")
        self.show_workspace()

    def action_variant(self, step: int) -> None:
        if self._kind == "frequencies":
            self.query_one(SheetView).move(step)
        else:
            self._set_variant(stepped(list(KINDS[self._kind].variants), self._variant, step))

    def action_pick(self) -> None:
        kind = KINDS[self._kind]
        choices = [Choice(value, name) for value, name in kind.variants.items()]
        dialog = ChoiceDialog(kind.parameter.title(), choices, current=self._variant)
        self.app.ask(dialog, self._set_variant)

    def action_slide(self, direction: int, far: bool = False) -> None:
        self._change_stretch(partial(slid, direction=direction, far=far))

    def action_resize(self, direction: int) -> None:
        self._change_stretch(partial(resized, direction=direction))

    def action_put_back(self) -> None:
        if self.workspace.editor:
            self.workspace.commit(self.workspace.editor.with_undo()[0])

    def _change_stretch(self, change: Callable[[Segment, float], Segment]) -> None:
        """It starts from a named segment that is on show, and leaves that segment as it is."""
        editor, analyses = self.workspace.editor, self._analyses()
        if editor is None or not analyses:
            return
        old, total_s = self._stretch(analyses[0]), editor.document.duration_s
        new = change(old, total_s)
        if (new.start_s, new.duration_s) != (old.start_s, old.duration_s):
            self._segment = ""
            self.workspace.commit(with_stretch(editor, new))
        elif old.duration_s >= total_s:
            self.app.notify("The whole recording is analysed: shorten the stretch to slide it")

    def _stretch(self, shown: Analysis) -> Segment:
        """Keys come faster than analyses, so the settings may be ahead of what is on show."""
        document = self.workspace.document
        if document is None or shown.segment.name or document.settings.segment.select != "fixed":
            return shown.segment
        try:
            return stretch_of(document)[0]
        except VfctuiError:  # the analysis that is under way will say why
            return shown.segment

    def action_segment(self) -> None:
        names = ["", *(part.segment.name for part in self.workspace.segment_analyses)]
        self._segment = cycled(names, self._segment if self._segment in names else "")
        self._views.pop(("tachogram", ""), None)  # its range was a time in the other segment
        self.show_workspace()

    def action_windows(self) -> None:
        def use(spacing_s: tuple[float, float]) -> None:
            self._spacing_s = spacing_s
            self.show_workspace()

        if self.workspace.analysis:
            self.app.ask(windows_form(self.workspace.analysis, self._spacing()), use)

    def action_log(self, name: str) -> None:
        chosen: AxisView = getattr(self._view, name)
        self._set_view(replace(self._view, **{name: replace(chosen, flipped=not chosen.flipped)}))

    def action_range(self) -> None:
        if self._drawing:
            self.app.ask(range_form(self._drawing.figures[0], self._view), self._set_view)

    def action_move(self, zoom: float, shift: float) -> None:
        if self._drawing:
            view = self._view
            self._set_view(replace(view, x=view.x.moved(self._drawing.whole_x, zoom, shift)))

    def action_reset(self) -> None:
        self._set_view(View())

    def action_compare(self) -> None:
        choose_comparison(self, self._set_other)

    @property
    def _is_compact(self) -> bool:
        return self._kind == "overview" and is_compact(self.app.size)

    @property
    def _variant(self) -> str:
        return self._variants[self._kind]

    @property
    def _view_key(self) -> tuple[str, str]:
        """Variants that differ in their unit do not share a range."""
        own_unit = self._kind in ("trend", "spectrum")
        return self._kind, self._variant if own_unit else ""

    @property
    def _view(self) -> View:
        return self._views.get(self._view_key, View())

    def _set_view(self, view: View) -> None:
        self._views[self._view_key] = view
        self.show_workspace()

    def _set_variant(self, variant: str) -> None:
        self._variants[self._kind] = variant
        self.show_workspace()

    def _set_other(self, other: Comparison) -> None:
        self._other = other
        self.show_workspace()

    def _spacing(self) -> tuple[float, float]:
        whole = self.workspace.analysis
        return self._spacing_s or usual_spacing(whole.segment.duration_s if whole else 0.0)

    def _analyses(self) -> tuple[Analysis, ...]:
        """The stretch on show, and the one beside it. A trend is always of a whole recording."""
        whole, other = self.workspace.analysis, self._other
        if whole is None:
            return ()
        name = "" if self._kind == "trend" else self._segment
        own = {one.segment.name: one for one in (whole, *self.workspace.segment_analyses)}
        first = own.get(name, whole)
        if isinstance(other, tuple):
            same = (one for one in other if one.segment.name == first.segment.name)
            return first, next(same, other[0])
        return (first, own[other]) if other in own and self._kind != "trend" else (first,)

    def _show_choices(self, analyses: tuple[Analysis, ...]) -> None:
        parts: Parts = []
        kind = KINDS[self._kind]
        if analyses and kind.parameter:
            variant = kind.variants[self._variant]
            parts += [(" ↑↓", "bold $primary"), f" {kind.parameter} ", (f"{variant} ", "bold")]
        if len(analyses) == 1 and self._kind == "overview":
            parts += self._verdict(analyses[0])
        elif len(analyses) == 1:
            if not self.workspace.is_current:
                parts.append((" updating… ", "$warning"))
            elif not analyses[0].quality.acceptable:
                parts.append((" NOT ACCEPTABLE ", "bold $error"))
            parts.append((f" {analyses[0].document.name}, {stretch_name(analyses[0])}", "$guide"))
        self.query_one("#chosen", TextLine).show(*parts)

    def _verdict(self, analysis: Analysis) -> Parts:
        quality, stretch = analysis.quality, self._stretch(analysis)
        place = " " + f"{stretch.name} {describe(stretch, analysis.document.clock)}".strip()
        name = (f"  {analysis.document.name}", "$guide")
        if not self.workspace.is_current:
            return [(" updating… ", "$warning"), (place, "bold"), name]
        verdict = (" Acceptable ", "bold $success")
        if not quality.acceptable:
            verdict = (" NOT ACCEPTABLE ", "bold $error")
        shares = f"  {describe_shares(quality)}"
        return [verdict, (place, "bold"), shares, name]

    def _draw(
        self, analyses: tuple[Analysis, ...], wanted: Wanted, progress: Progress
    ) -> tuple[Drawing, Sheet | None, tuple[Analysis, ...]]:
        tabled = wanted.kind == "frequencies" and len(analyses) == 1
        sheet = Sheet.of(frequency_table(analyses[0])) if tabled else None
        return self._cache.draw(analyses, wanted, progress), sheet, analyses

    def _drawn(self, result: tuple[Drawing, Sheet | None, tuple[Analysis, ...]]) -> None:
        self._drawing, sheet, analyses = result
        self._show(self._drawing.figures, sheet)
        self._show_summary(analyses if self._drawing.beneath else (), self._drawing.beneath)

    def _show_summary(self, analyses: tuple[Analysis, ...], figures: tuple[Figure, ...]) -> None:
        self.query_one(Findings).show(analyses)
        summary = self.query_one(Summary)
        summary.display = bool(analyses)
        if analyses:
            summary.show(analyses, figures)

    def _wait(self, reason: str) -> None:
        self._drawing = None
        self._show((Figure.empty("", reason),), None)
        self._show_summary((), ())

    def _show(self, figures: tuple[Figure, ...], sheet: Sheet | None) -> None:
        table = self.query_one(SheetView)
        table.display = sheet is not None
        table.show(sheet or Sheet())
        for at, chart in enumerate(self.query_one("#main").query(Chart)):
            chart.display = at < len(figures)
            chart.show(figures[at] if chart.display else None, self._is_compact)
        self.refresh_bindings()
