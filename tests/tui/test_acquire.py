"""The Acquire screen, by its keys, on real recorder processes."""

import os
import re
import signal
import tempfile

import pytest

from tests.capture.support import read_wav, wait_for
from tests.support import write_wav
from tests.tui.support import running
from vfctui.capture import control
from vfctui.engine.model.notes import Segment
from vfctui.engine.simulator import Simulation
from vfctui.storage.sidecar import load_sidecar
from vfctui.workflow.acquire.recording import Plan, record_detached
from vfctui.workflow.options import Options

pytestmark = pytest.mark.realtime
KILL = getattr(signal, "SIGKILL", signal.SIGTERM)  # on Windows, the second is as sudden


@pytest.fixture(autouse=True)
def previews(private_home, tmp_path_factory, monkeypatch):
    """The folder that previews are kept in. No sound card is seen, and no recorder left."""
    folder, modules = tmp_path_factory.mktemp("previews"), tmp_path_factory.mktemp("modules")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    (modules / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.setenv("PYTHONPATH", str(modules), prepend=os.pathsep)
    yield folder
    for status in live_recorders():
        os.kill(status.pid, KILL)


def live_recorders():
    return [status for _, status in control.recorders() if status.running]


def acquiring(out, source="simulator", **options):
    return running(screen="acquire", screen_arguments={"plan": Plan(out, str(source))}, **options)


async def shows(ui, pattern):
    await ui.until(lambda: re.search(pattern, ui.text))
    return re.search(pattern, ui.text)


def marks_s(ui):
    return ui.app.screen.view.marks.rate.times_s


async def test_what_is_marked_live_with_hand_settings_is_what_review_opens(tmp_path, previews):
    out = tmp_path / "out.wav"
    async with acquiring(out) as ui:
        await shows(ui, "PREVIEW(?s:.*)▼(?s:.*)level .* auto")
        assert not out.exists()
        await ui.press("w")
        await ui.type("[bold]S1")
        await ui.press("enter", "n", "r")
        await shows(ui, r"REC \d:\d\d +out.wav +subject \[bold\]S1")
        await ui.until(lambda: len(marks_s(ui)) >= 7)
        await shows(ui, r"HR +[67]\d bpm")
        await ui.press("up", *["right"] * 2)
        level = float((await shows(ui, r"level (\S+) by hand.*refractory 270 ms"))[1])
        live_s = marks_s(ui)
        await ui.press("s")
        await ui.until(lambda: ui.app.tab == "review")
        document = ui.app.workspace.document
    first = document.beats.nearest(live_s[0])
    assert document.beats.times_s[first : first + len(live_s)] == pytest.approx(live_s, abs=1e-9)
    assert len(live_s) >= 5
    assert load_sidecar(out).settings == {
        "detector.method": "level",
        "detector.level": pytest.approx(level, abs=1e-3),
        "detector.polarity": "positive",
        "detector.refractory_ms": 270,
        "detector.notch_hz": 50,
        "input.started_at": document.started_at.isoformat(),
    }
    assert (document.subject.code, bool(document.subject.recorded_on)) == ("[bold]S1", True)
    assert list(previews.iterdir()) == []


async def test_keys_move_the_marks_at_once_and_the_preview_ends_with_the_screen(tmp_path, previews):
    hummed = Simulation(120, 1000, hum_mv=0.25).ecg.read()
    source = write_wav(tmp_path / "in.wav", -hummed, 1000, full_scale=1.3)
    async with acquiring(tmp_path, source, overrides={"display.ascii": True}) as ui:
        await shows(ui, "clipping, 50 Hz hum(?s:.*)R down")
        assert not re.search("[\u2800-\u28ff]", ui.text)
        await ui.press("n", "t")
        await shows(ui, "step 10 %(?s:.*)notch 50 Hz")
        assert len(marks_s(ui)) >= 2
        await ui.press(*["up"] * 8)
        assert marks_s(ui) == []
        assert "no beats at this level" in ui.text
        await ui.press("a")
        assert len(marks_s(ui)) >= 2
        await ui.press("p", "plus", "left_square_bracket", "left")
        await shows(ui, "refractory 240 ms(?s:.*)R up.*gain x1.4.* 8 s")
        await ui.press("7")
        await ui.until(lambda: not any(previews.iterdir()))
        await ui.press("2")
        await shows(ui, "PREVIEW")
    wait_for(lambda: not any(previews.iterdir()))
    assert [path.name for path in tmp_path.iterdir()] == ["in.wav"]


async def test_a_recording_outlives_the_app_and_attach_brings_it_back(tmp_path):
    async with acquiring(tmp_path, overrides={"recorder.channels": 2}) as ui:
        await shows(ui, "PREVIEW(?s:.*)channel 1")
        await ui.press("r")
        await shows(ui, "REC(?s:.*)refractory 250")
        await ui.press("right", "c", "7")
    assert "vfctui attach" in ui.app.farewell[0]
    (out,) = tmp_path.glob("ecg-*.wav")
    async with running(screen="acquire", screen_arguments={"attach_to": out}) as ui:
        await shows(ui, "REC(?s:.*)refractory 260 ms(?s:.*)channel 2")
        await ui.press("left", "c", "s")
        await ui.until(lambda: not live_recorders())
    settings = load_sidecar(out).settings
    assert not any(key.startswith("detector.") for key in settings)
    assert settings["input.channel"] == "1"


async def test_with_no_card_another_source_can_be_chosen_and_a_timed_recording_made(tmp_path):
    taken = write_wav(tmp_path / "taken.wav", [0.0], 1000)
    async with acquiring(tmp_path, "card") as ui:
        await shows(ui, "libportaudio2")
        await ui.press("o", "f")
        await ui.type(tmp_path / "missing.wav")
        await ui.press("enter")
        await ui.until(lambda: "missing.wav: no such file" in ui.text)
        await ui.press("o", "s")
        await shows(ui, "PREVIEW.*simulator")
        await ui.press("f")
        await ui.type(taken)
        await ui.press("enter")
        await ui.until(lambda: "taken.wav: already exists" in ui.text)
        await ui.type(tmp_path / "new.wav")
        await ui.press("tab")
        await ui.type("2")
        await ui.press("enter", "r")
        await ui.until(lambda: ui.app.tab == "review")
    assert len(read_wav(tmp_path / "new.wav")[0]) == 2000


async def test_a_recorder_that_dies_is_reported_even_on_another_screen(tmp_path):
    status = record_detached(Plan(tmp_path / "rr.txt", "simulator", rr_only=True), Options())
    async with running(screen="acquire") as ui:
        await shows(ui, "REC(?s:.*)Only the intervals")
        await ui.press("up", "7")
        os.kill(status.pid, KILL)
        await shows(ui, "The recording ended(?s:.*)killed")


async def test_a_protocol_is_shown_and_steered_and_marks_are_saved(tmp_path):
    (protocol := tmp_path / "own.toml").write_text(
        'segment = [{name = "paced", duration_s = 600, pace_hz = 0.5, wait = "key",'
        ' prompt = "[b]Slowly"}, {name = "blow", duration_s = 600, test = "valsalva"}]'
    )
    plan = Plan(tmp_path / "out.wav", "simulator", protocol=str(protocol))
    async with running(screen="acquire", screen_arguments={"plan": plan}) as ui:
        await shows(ui, "own +2 stages, 20:00")
        await ui.press("r")
        await shows(ui, r"1/2 paced +10:00 +next: blow\s+\[b\]Slowly\s+WAITING +space starts it")
        await ui.press("m", "space")
        await shows(ui, r"9:5\d left(?s:.*)BREATHE OUT \[#+\.+\]")
        await ui.press("M")
        await ui.type("cough")
        await ui.press("enter")
        await shows(ui, "REC.*cough at")
        await ui.press("k")
        await shows(ui, "2/2 blow(?s:.*)STRAIN")
        await ui.press("s")
        await ui.until(lambda: ui.app.tab == "review")
        document = ui.app.workspace.document
    assert [event.name for event in document.events] == ["mark 1", "cough", "skipped paced"]
    assert document.segments == (Segment("blow", document.events[2].time_s, 600, "valsalva"),)
