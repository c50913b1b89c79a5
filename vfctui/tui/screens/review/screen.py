"""What each of Review's keys does."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Concatenate, ParamSpec

from vfctui.engine.model.beats import Label
from vfctui.errors import UsageError, VfctuiError
from vfctui.storage.listing import neighbour
from vfctui.tui.keys import shortcuts
from vfctui.tui.screens.review import keys, menus
from vfctui.tui.screens.review.panes import Panes
from vfctui.tui.screens.review.state import ReviewState
from vfctui.tui.widgets.interval_list import IntervalList
from vfctui.tui.widgets.marks import LEGEND
from vfctui.workflow.review import corrections
from vfctui.workflow.review.corrections import Correction, Selection
from vfctui.workflow.review.strip import other_channels

P = ParamSpec("P")

_CORRECTIONS: dict[str, Callable[[Selection], Correction]] = {
    "keep": partial(corrections.relabel, code=Label.NORMAL),
    "delete": corrections.delete,
    "add": corrections.add,
    "exclude": corrections.exclude,
    "earlier": partial(corrections.nudge, steps=-1),
    "later": partial(corrections.nudge, steps=1),
    "noise": corrections.mark_noise,
    "split": corrections.split,
    "merge": corrections.merge,
}


def _key_action(
    action: Callable[Concatenate["ReviewScreen", P], None],
) -> Callable[Concatenate["ReviewScreen", P], None]:
    """Redraw after the action. A refusal goes to the bottom line, and needs no key to close."""

    @wraps(action)
    def guarded(screen: "ReviewScreen", /, *arguments: P.args, **named: P.kwargs) -> None:
        drawings = screen.drawings
        try:
            action(screen, *arguments, **named)
        except VfctuiError as error:
            screen.app.notify(error.message, severity="warning")
        if screen.drawings == drawings:
            screen.draw()

    return guarded


class ReviewScreen(ReviewState):
    BINDINGS = keys.BINDINGS
    HELP = f"{LEGEND} Every change is saved at once, beside the recording."

    @_key_action
    def action_step(self, steps: int) -> None:
        self.place.step(self.document.beats.times_s, steps)

    @_key_action
    def action_vertical(self, steps: int) -> None:
        if self.by_rows:
            self.place.step(self.document.beats.times_s, steps)
        else:
            self.tuning.move_level(-steps)

    @_key_action
    def action_slide(self, steps: int) -> None:
        if not self.by_rows:
            self.go_to(self.place.cursor_s + steps * self.place.cell_s(), snap=False)

    @_key_action
    def action_page(self, steps: int) -> None:
        if self.by_rows:
            rows = self.query_one(IntervalList).page_rows
            self.place.step(self.document.beats.times_s, steps * rows)
        else:
            self.go_to(self.place.cursor_s + steps * self.query_one(Panes).page_s(self.place))

    @_key_action
    def action_jump(self, index: int) -> None:
        times_s = self.document.beats.times_s
        self.place.go(times_s[index] if len(times_s) else -index * self.document.duration_s)

    @_key_action
    def action_doubt(self, steps: int) -> None:
        here = self.overview.rank_at(self.place.cursor_s)
        # Off a stop, the one that has moved up into the last one's place comes next.
        self._go_to_stop(max(self.place.rank, 0) - (steps < 0) if here is None else here + steps)

    @_key_action
    def action_agree(self) -> None:
        here, at_s = self.overview.rank_at(self.place.cursor_s), self.place.cursor_s
        if here is None:
            self._go_to_stop(max(self.place.rank, 0))
        else:
            self.workspace.commit(self.editor.with_agreement(at_s), partial(self._go_on, here))

    def _go_on(self, rank: int) -> None:
        self._go_to_stop(rank)
        self.draw()

    def _go_to_stop(self, rank: int) -> None:
        if stops := self.overview.stops:
            self.place.rank = rank % len(stops)
            self.place.go(stops[self.place.rank].time_s, centre=True)
        elif not self.overview.settled:
            self.app.notify("Still looking for stops")
        else:
            keys = {each.binding.id: each.keys[0] for each in shortcuts(self)}
            self.app.notify(
                f"This recording is done: {keys['review.reviewed']} marks it as reviewed,"
                f" {keys['review.next_to_review']} opens the next that needs you"
            )

    @_key_action
    def action_changed(self, steps: int) -> None:
        if not self.place.step(self.overview.changed_s, steps, clamp=False):
            self.app.notify(f"No changed beat {'after' if steps > 0 else 'before'} this point")

    @_key_action
    def action_look(self) -> None:
        if not (others := other_channels(self.document)):
            raise UsageError("this recording has no other lead")
        self.place.lead, self.by_rows = (self.place.lead + 1) % (len(others) + 1), False

    @_key_action
    def action_zoom(self, steps: int) -> None:
        self.place.change_zoom(steps)

    @_key_action
    def action_anchor(self) -> None:
        self.place.anchor_s = self.place.cursor_s if self.place.anchor_s is None else None

    @_key_action
    def action_cancel(self) -> None:
        self.place.anchor_s = self.tuning.draft = None

    @_key_action
    def action_toggle_list(self) -> None:
        if self.document.recording.signal is None:
            self.app.notify("This file holds intervals only, and has no trace")
            return
        self.by_rows, self.tuning.draft = not self.by_rows, None
        self.go_to(self.place.cursor_s)

    @_key_action
    def action_correct(self, name: str) -> None:
        self.tuning.draft = None
        self.correct(_CORRECTIONS[name](self.selection))

    @_key_action
    def action_cut(self) -> None:
        correction, self._clipping = corrections.cut(self.selection)
        self.correct(correction)

    @_key_action
    def action_paste(self) -> None:
        self.correct(corrections.paste(self.selection, self._clipping))

    @_key_action
    def action_history(self, direction: int) -> None:
        sidecar, step = self.editor.with_undo() if direction < 0 else self.editor.with_redo()
        self.place.anchor_s = None
        if step.at_s is not None:
            self.place.go(step.at_s)
        self.commit(sidecar, f"{'Undone' if direction < 0 else 'Redone'}: {step.name}")

    @_key_action
    def action_refractory(self, steps: int) -> None:
        self.tuning.move_refractory(steps)
        self.by_rows = False

    @_key_action
    def action_polarity(self) -> None:
        if changes := self.tuning.flip():
            self.workspace.change_settings(changes, "flip the polarity")
        elif not self.tuning.draft:
            self.app.notify("Only the picture is flipped: these beats do not depend on polarity")

    @_key_action
    def action_detect(self) -> None:
        if self.tuning.draft:
            changes, self.tuning.draft = self.tuning.changes(), None
            self.workspace.change_settings(changes, "detect again")

    @_key_action
    def action_reviewed(self) -> None:
        reviewed = not self.document.approved
        message = "Marked as reviewed" if reviewed else "Marked as not reviewed"
        self.commit(self.editor.with_reviewed(reviewed), message)

    @_key_action
    def action_file(self, step: int) -> None:
        last, settings = self.workspace.last_asked, self.workspace.options.settings()
        if other := last and neighbour(last, step, settings.input):
            self.workspace.open(other)
        else:
            self.app.notify(f"There is no {'next' if step > 0 else 'previous'} recording")

    @_key_action
    def action_onward(self, step: int) -> None:
        self.workspace.open_next_to_review(step)

    @_key_action
    def action_menu(self, name: str) -> None:
        menus.MENUS[name](self)
