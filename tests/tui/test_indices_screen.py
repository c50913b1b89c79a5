import csv

from tests.charting import HOSTILE, recording_file, reference_file, sine_ms
from tests.tui.support import running
from vfctui.engine.model.notes import Segment

UNFILTERED = {"filter.method": "none"}


def line(driver, start):
    return next(text.split() for text in driver.text.splitlines() if text.strip().startswith(start))


def rows_of(path, delimiter=","):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines(), delimiter=delimiter))


async def test_each_index_has_its_unit_and_the_selected_one_its_meaning_or_reason(tmp_path):
    async with running(recording_file(tmp_path / "a.txt", [790, 810] * 20)) as driver:
        await driver.press("4")
        assert line(driver, "RMSSD")[1:3] == ["20.00", "ms"]
        assert "Mean HR · mean_hr · Task Force 1996" in driver.text
        await driver.press("tab", "down")
        assert "No value: needs at least 120 s" in driver.text
        await driver.press("end", "enter")
        assert "Ewing et al. 1985" in driver.app.screen.heading
        await driver.press("escape", "m")
        assert "The analysis used 40 intervals" in driver.app.screen.text
        await driver.press("escape", "n")
        assert "unreliable below 100 intervals" in driver.app.screen.text


async def test_five_segments_fit_80_columns_with_their_z_scores_a_key_away(tmp_path):
    names = ("supine", "[bold]", "deep breaths", "exercise", HOSTILE)
    segments = tuple(Segment(name, 58 * at, 58) for at, name in enumerate(names))
    path = recording_file(tmp_path / "a.txt", [725] * 320 + [800] * 73, segments=segments)
    async with running(path, overrides=UNFILTERED) as driver:
        await driver.press("4")
        assert line(driver, "supine")[:4] == ["supine", "[bold]", "breaths", "exercise"]
        assert line(driver, "Mean NN")[3:8] == ["725.0"] * 4 + ["800.0"]
        await driver.press("Z")
        await driver.type(reference_file(tmp_path / "controls.json"))
        await driver.press("enter")
        assert line(driver, "Mean NN")[2:8] == ["Z", *["6.0"] * 4, "9.0*"]
        await driver.press("z", "right")
        assert line(driver, "Mean NN")[6:8] == ["800.0", "738.9"]


async def test_one_stretch_shows_its_z_beside_its_value_and_a_bad_reference_is_a_notice(tmp_path):
    overrides = {"study.reference": str(reference_file(tmp_path / "controls.json"))}
    async with running(
        recording_file(tmp_path / "a.txt", [790, 810] * 25), overrides=overrides
    ) as driver:
        await driver.press("4")
        assert line(driver, "Mean NN")[2:5] == ["800.0", "ms", "9.0*"]
        await driver.press("Z")
        await driver.type("none.json")
        await driver.press("enter")
        assert "No Z-scores: none.json" in driver.text
        assert line(driver, "Mean NN")[2:5] == ["800.0", "ms", "Mean"]


async def test_a_warning_stands_above_the_indices_and_they_follow_a_change(tmp_path):
    path = recording_file(tmp_path / "a.txt", ([800] * 8 + [400, 1200]) * 30)
    async with running(path, overrides={"filter.method": "machado-delete"}) as driver:
        await driver.press("4")
        assert "NOT ACCEPTABLE" in driver.text.splitlines()[2]
        assert line(driver, "NN intervals")[2] == "240"
        driver.app.workspace.change_settings(UNFILTERED)
        await driver.settle()
        assert line(driver, "NN intervals")[2] == "300"


async def test_ticked_indices_go_to_csv_and_a_file_is_replaced_only_if_asked(tmp_path):
    output = tmp_path / "a-indices.csv"
    async with running(recording_file(tmp_path / "a.csv", [790, 811] * 20)) as driver:
        await driver.press("4", "down", "space", "down", "down", "space", "e", "enter")
        (row,) = rows_of(output)
        assert list(row.items())[-2:] == [("mean_nn", "800.5"), ("rmssd", "21.0")]
        await driver.press("a", "e", "enter", "enter")
        assert rows_of(output) == [row]
        await driver.press("e", "down")
        await driver.type("yes")
        await driver.press("enter", "y")
        (row,) = rows_of(output, ";")
        assert (row["mean_nn"], row["n_nn"]) == ("800,5", "40")
        await driver.press("e")
        await driver.type("a.csv")
        await driver.press("enter")
        assert "is the input" in driver.text


async def test_the_sliding_windows_are_a_table_that_exports(tmp_path):
    path = recording_file(tmp_path / "a.txt", [1000] * 60 + [500] * 120)
    async with running(path, overrides=UNFILTERED) as driver:
        await driver.press("4", "down", "w")
        await driver.type("60")
        await driver.press("down")
        await driver.type("")
        await driver.press("enter", "down")
        assert (line(driver, "0:00")[1], line(driver, "1:00")[1]) == ("60.00", "120.0")
        assert "Window 2 of 2" in driver.text
        assert "LF power: needs at least 120 s" in driver.text
        await driver.press("e", "enter", "escape")
        assert [row["mean_hr"] for row in rows_of(tmp_path / "a-windows.csv")] == ["60.0", "120.0"]
        assert "Mean NN · mean_nn" in driver.text


async def test_the_report_is_written_beside_the_recording(tmp_path):
    async with running(recording_file(tmp_path / "a.txt", sine_ms())) as driver:
        await driver.press("4", "r", "enter")
        assert "Wrote a.html" in driver.text
    assert "<svg" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.html", "a.txt"]


async def test_with_nothing_open_it_says_so_and_the_keys_do_no_harm():
    async with running(screen="indices") as driver:
        await driver.press("down", "tab", "space", "enter", "e", "r", "w", "m", "z")
        assert "No recording is open" in driver.text
