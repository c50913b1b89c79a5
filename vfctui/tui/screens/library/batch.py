"""A batch run from the Library: its form, its task, and how it ended."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from vfctui.engine.model.progress import Progress
from vfctui.errors import VfctuiError
from vfctui.tui.answers import typed_path, typed_yes
from vfctui.tui.dialogs import Field
from vfctui.tui.save import Write, ask_to_save
from vfctui.tui.workspace import WorkspaceApp


class BatchRunner:
    """It goes on while other screens show. ``status`` is a line about the last run."""

    def __init__(self, app: WorkspaceApp, changed: Callable[[], object]) -> None:
        self._app, self._changed = app, changed
        self.status = ""
        self._typed = ("results.csv", "", "no")

    @property
    def is_running(self) -> bool:
        return self._app.workspace.batch_output is not None

    def ask(self, folder: Path, paths: Sequence[Path], what: str) -> None:
        """Ask where the table goes, then analyse ``paths``, which ``what`` describes."""

        def prepare(output: Path, subjects: str, comma: str) -> Write:
            self._typed = (output.name, subjects, comma)
            people = typed_path(folder, subjects) if subjects else None
            return partial(run, output, people, typed_yes("decimal commas", comma))

        def run(output: Path, people: Path | None, comma: bool, progress: Progress) -> list[str]:
            from vfctui.workflow.batch.run import Batch, run_batch

            batch = Batch(paths, output, self._app.workspace.options, people, comma)
            tally = run_batch(batch, progress)
            return [f"{output.name}: {tally.describe()}", *tally.errors, *tally.notices]

        name, subjects, comma = self._typed
        fields = [Field("Subjects table", subjects, "none"), Field("Decimal commas", comma)]
        text = f"Analyse {what} into one CSV table."
        ask_to_save(self._app, "Batch", folder / name, prepare, fields, text, self._start)

    def stop(self) -> None:
        self._app.tasks.cancel("batch")
        self._show(None, "Batch stopped. Run it again to go on from where it was.")

    def _start(self, output: Path, work: Write) -> None:
        def done(lines: Sequence[str]) -> None:
            self._app.workspace.table = output
            self._show(None, lines[0])
            self._tell("Batch finished", lines)

        def failed(error: VfctuiError) -> None:
            self._show(None, f"Batch failed: {error.message}")
            self._tell(error.title, [error.message])

        self._app.tasks.run("batch", "Batch", work, done, failed)
        self._show(output, f"Batch to {output.name} is running.")

    def _show(self, writing: Path | None, status: str) -> None:
        self._app.workspace.batch_output, self.status = writing, status
        self._changed()
        self._app.show_workspace()

    def _tell(self, heading: str, lines: Sequence[str]) -> None:
        """A dialog would take the keys from someone at work on another screen."""
        if self._app.tab == "library" and not self._app.screen.is_modal:
            self._app.tell(heading, "\n".join(lines))
        else:
            self._app.notify(self.status)
