"""The shell around the screens, and Settings."""

import pytest
import tomli

from tests.support import move_state_folder, write_rr
from tests.tui.support import running
from vfctui.engine.settings import OPTIONS
from vfctui.engine.settings.presets import PRESETS
from vfctui.engine.simulator import Simulation
from vfctui.errors import VfctuiError
from vfctui.storage.config import default_config
from vfctui.storage.folders import config_folder, named_files
from vfctui.storage.sidecar import load_sidecar
from vfctui.storage.themes import load_theme
from vfctui.tui.shell import SCREENS


@pytest.fixture
def rr(tmp_path):
    return write_rr(tmp_path / "rr.txt", Simulation().beats.rr_ms.round())


def write_theme(name, text):
    (config_folder() / "themes").mkdir(parents=True)
    (config_folder() / "themes" / f"{name}.toml").write_text(text)


@pytest.mark.parametrize(
    "content", [None, b"", bytes(range(256)) * 9], ids=["missing", "empty", "binary"]
)
async def test_a_file_that_cannot_be_used_gets_a_dialog_over_the_library(tmp_path, content):
    if content is not None:
        (tmp_path / "x.txt").write_bytes(content)
    async with running(tmp_path / "x.txt") as driver:
        await driver.until(lambda: "Cannot use this input" in driver.text)
        await driver.press("enter")
        assert driver.app.tab == "library"


async def test_what_a_file_leaves_unclear_is_asked_and_remembered(tmp_path):
    path = write_rr(tmp_path / "ecg.txt", Simulation(30, 250).ecg.read().round(4))
    async with running(path) as driver:
        await driver.until(lambda: "One thing is unclear" in driver.text)
        await driver.type(250)
        await driver.press("enter")
        await driver.until(lambda: "250 Hz" in driver.text)
        await driver.settle()
    assert load_sidecar(path).settings == {"input.fs_hz": 250}


async def test_every_screen_and_its_help_is_pure_ascii_on_request(rr):
    async with running(rr, overrides={"display.ascii": True}) as driver:
        for key, name in enumerate(SCREENS, 1):
            await driver.press(str(key))
            assert (driver.app.tab, driver.text.isascii()) == (name, True)
            await driver.press("question_mark")
            assert f"{name.title()} keys" in driver.text
            assert driver.text.isascii()
            await driver.press("escape")


async def test_no_screen_breaks_in_a_tiny_window_or_with_nothing_open(tmp_path):
    async with running(tmp_path, size=(40, 8)) as driver:
        for key in "2345671":
            await driver.press(key)
        assert "Too small" in driver.text
        await driver.pilot.resize_terminal(80, 24)
        await driver.settle()
        assert "Too small" not in driver.text


async def test_the_palette_runs_what_applies_on_this_screen(rr):
    async with running(rr) as driver:
        await driver.press("ctrl+p", *"reviewed")
        await driver.until(lambda: "Mark as reviewed, or not  (R)" in driver.text)
        await driver.press("enter")
        await driver.until(lambda: load_sidecar(rr).reviewed)


async def test_keys_are_remapped_from_the_config_file(rr):
    default_config().parent.mkdir()
    default_config().write_text('[keys]\nreview.exclude = "j"\n')
    async with running(rr) as driver:
        assert "j exclude" in driver.text
        await driver.press("x", "j", "alt+j")  # j also walks the changed beats, which gives way
        assert "No changed beat" in driver.text
    assert len(load_sidecar(rr).history.steps) == 1


@pytest.mark.parametrize(
    ("name", "key", "cause"),
    [
        ("review.remove", "j", "no action"),
        ("review.add", "hyper", "no key"),
        ("review.add", "q", "also"),
    ],
)
async def test_a_wrong_remapping_is_named(rr, name, key, cause):
    async with running(rr, overrides={f"keys.{name}": key}, screen="review") as driver:
        await driver.until(lambda: f"keys.{name}" in driver.text)
        assert cause in driver.text


async def test_settings_change_the_results_and_are_saved_to_toml(rr):
    async with running(rr) as driver:
        await driver.press("7")
        before = driver.text.splitlines()[-2]
        await driver.press("p", *["down"] * list(PRESETS).index("kubios"), "enter")
        assert driver.app.workspace.analysis.settings.filter.method == "lipponen"
        assert driver.text.splitlines()[-2] != before
        await driver.press("home", *["down"] * list(OPTIONS).index("filter.r"), "enter")
        await driver.type("7")
        await driver.press("enter")
        assert "filter.r must be a number from 0.01 to 0.99" in driver.text
        await driver.type("0,3")
        await driver.press("enter", "s", "enter", "r")
    assert tomli.loads(default_config().read_text()) == {"preset": "kubios", "filter": {"r": 0.3}}
    assert load_sidecar(rr).settings == {"preset": "kubios"}


async def test_each_theme_and_the_users_own_can_be_chosen(rr):
    write_theme("mine", 'dark = false\n[colours]\ntrace = "#123456"\n')
    names = list(named_files("themes"))
    assert set(names) == {"dark", "light", "high-contrast", "colour-blind", "monochrome", "mine"}
    async with running(rr) as driver:
        await driver.press("7")
        for at, name in enumerate(names):
            await driver.press("t", "home", *["down"] * at, "enter")
            assert driver.app.theme == name
        assert driver.app.theme_variables["trace"] == "#123456"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[colours]\ntrace = "green!"', "colours.trace"),
        ("[colours]\nqrs = 1", "colours.qrs"),
        ("[", "TOML"),
    ],
)
def test_a_faulty_theme_names_the_file_and_the_cause(text, cause):
    write_theme("bad", text)
    with pytest.raises(VfctuiError, match=rf"bad\.toml: .*{cause}"):
        load_theme("bad")


async def test_quitting_asks_first_if_edits_can_be_kept_nowhere(tmp_path, monkeypatch):
    path = write_rr(tmp_path / "rr.txt", [800, 810] * 30)
    async with running(path) as driver:
        move_state_folder(monkeypatch, path.rename(tmp_path / "moved.txt"))
        await driver.press("d", "enter", "q")
        assert "Quit, and lose the edits?" in driver.text
        await driver.press("n")
        (tmp_path / "moved.txt").rename(path)
        await driver.pilot.press("q")
    assert len(load_sidecar(path).history.splices) == 1
