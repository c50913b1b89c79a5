"""The question about an unclear file, with what each likely reading of it would give."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from string import ascii_lowercase
from typing import TYPE_CHECKING

from textual.widgets import Input

from vfctui.errors import AmbiguousInputError
from vfctui.text import shorten
from vfctui.tui.dialogs import Choice, ChoiceDialog, Dialog, Field, FormDialog
from vfctui.workflow.options import Options

if TYPE_CHECKING:
    from vfctui.workflow.readings import Reading

Answer = Mapping[str, object]

_NAME_WIDTH = 24
_ONLY_YOU = "Every rate gives some result, so choose the one that the recorder used."


def question_dialog(
    question: AmbiguousInputError, readings: Sequence[Reading], options: Options
) -> Dialog[Answer]:
    """A list if the readings are all the answers that there are, and otherwise a form too."""
    width = min(max((len(reading.name) for reading in readings), default=0), _NAME_WIDTH)
    choices = [
        Choice(one.answer, f"{shorten(one.name, width):<{width}}  {one.gives}".rstrip(), key)
        for one, key in zip(readings, [*ascii_lowercase, *[""] * len(readings)], strict=False)
    ]
    text = question.cause[:1].upper() + question.cause[1:].removesuffix(".") + "."
    if question.choices or not question.setting:
        return ChoiceDialog(question.title, choices, text + "\n")
    # A typed rate means what the listed ones do, such as that the numbers count samples.
    like = next((one.answer for one in readings if question.setting in one.answer), {})

    def parse(value: str) -> Answer:
        answer = {**like, question.setting: value}
        options.overriding(answer).settings()
        return answer

    return _RateDialog(question, text, choices, parse)


class _RateDialog(FormDialog[Answer]):
    def __init__(
        self,
        question: AmbiguousInputError,
        text: str,
        choices: Sequence[Choice[Answer]],
        parse: Callable[[str], Answer],
    ) -> None:
        listed = "".join(f"{choice.key}  {choice.label}\n" for choice in choices)
        label = "Another rate, Hz" if choices else "Sampling rate, Hz"
        text += f" {_ONLY_YOU}\n\n{listed}" if choices else "\n"
        super().__init__(question.title, [Field(label)], parse, text)
        self._answers = {choice.key: choice.value for choice in choices}
        if choices:
            self.KEYS = "a letter chooses, or type a rate and enter; esc cancels"

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.value in self._answers:
            self.answer(self._answers[event.value])
