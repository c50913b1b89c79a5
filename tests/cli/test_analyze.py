"""The main job, through the command line and the Python interface."""

import csv
import io
import json
import subprocess
import sys

import numpy as np
import pytest
import wfdb

import vfctui
from tests.support import posix_only, write_rr, write_wav
from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.settings.presets import PRESETS
from vfctui.engine.simulator import Simulation
from vfctui.storage.config import default_config


def analyze(cli, *arguments):
    status, out, errors = cli("analyze", *arguments, "--format", "json")
    assert status == 0, errors
    return json.loads(out, parse_constant=pytest.fail)


def values(result, *keys):
    return [result["indices"][key]["value"] for key in keys]


@pytest.fixture
def steps(tmp_path):
    """100 s at 1000 ms, then 100 s at 800 ms."""
    return write_rr(tmp_path / "steps.txt", [1000] * 100 + [800] * 125)


def test_record_115_gives_the_indices_of_its_reference_beats(cli, data):
    marks = wfdb.rdann(str(data / "mitdb" / "115"), "atr", sampto=300 * 360)
    rr_ms = np.diff(marks.sample[np.array(marks.symbol) == "N"]) / 0.36
    expected = [rr_ms.mean(), rr_ms.std(ddof=1), np.sqrt(np.mean(np.diff(rr_ms) ** 2))]
    result = analyze(cli, data / "mitdb" / "115.hea", "--duration", 300)
    assert values(result, "mean_nn", "sdnn", "rmssd") == pytest.approx(expected, rel=0.03)
    assert result["input"] | {"format": "wfdb", "kind": "ecg", "fs_hz": 360} == result["input"]


def test_kubios_published_results_come_back_from_the_command_line(cli, data):
    path = data / "reference" / "kubios-input.txt"
    result = analyze(
        cli, path, "--preset", "kubios", "--filter", "none", "--set", "detrend.method=none"
    )
    published = {"mean_nn": 707.5437, "sdnn": 92.7945, "rmssd": 56.8586, "pnn20": 45.2607}
    published |= {"sd1": 40.2534, "sd2": 124.9836, "triangular_index": 11.75, "apen": 0.8479}
    published |= {"sampen": 0.7436, "dfa_alpha1": 1.3137, "dfa_alpha2": 0.8112}
    assert values(result, *published) == pytest.approx(list(published.values()), abs=1e-3)
    assert values(result, "lf", "hf") == pytest.approx([5673.02, 1873.51], rel=0.01)


def test_json_has_every_index_with_a_value_or_a_reason(cli, tmp_path):
    result = analyze(cli, write_wav(tmp_path / "short.wav", Simulation(10).ecg.read(), 500))
    assert result["schema"] == 1
    assert list(result["indices"]) == list(CATALOGUE)
    assert all(
        (index["value"] is None) == bool(index.get("reason"))
        for index in result["indices"].values()
    )
    assert values(result, "lf", "dfa_alpha1") == [None, None]
    assert values(result, "mean_nn") == pytest.approx([Simulation(10).beats.rr_ms.mean()], abs=1)
    assert {"beats", "edited_percent", "usable_percent", "acceptable"} <= result["quality"].keys()


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_gives_the_same_numbers_from_the_command_line_and_python(
    cli, tmp_path, preset
):
    simulation, speed = Simulation(430, 250), PRESETS[preset].values.get("heart.speed", 1)
    path = write_wav(tmp_path / "a.wav", simulation.ecg.read(), 250 * speed)
    result = analyze(cli, path, "--preset", preset)
    assert result == vfctui.analyze(path, preset).to_dict()
    assert result == vfctui.analyze(vfctui.read(path), preset=preset).to_dict()
    expected_ms = simulation.beats.rr_ms.mean() / speed
    assert values(result, "mean_nn") == pytest.approx([expected_ms], rel=0.01)
    assert list(tmp_path.iterdir()) == [path]


def test_start_and_duration_count_from_the_start_of_the_first_interval(cli, steps):
    first = analyze(cli, steps, "--duration", 100)
    second = analyze(cli, steps, "--start", "1:40", "--duration", 40)
    assert values(first, "n_nn", "mean_nn") + values(second, "n_nn", "mean_nn") == [
        100,
        1000,
        50,
        800,
    ]


def test_a_presets_segment_is_shortened_with_a_notice_but_a_chosen_start_must_exist(cli, steps):
    longer = write_rr(steps.with_name("longer.txt"), [1000] * 300)
    for path, start_s, duration_s in ((longer, 120, 180), (steps, 0, 200)):
        result = analyze(cli, path, "--preset", "vfc32")
        assert result["segment"] == {"name": "", "start_s": start_s, "duration_s": duration_s}
        assert any("shortened" in notice for notice in result["notices"])
    status, _, errors = cli("analyze", steps, "--start", 500)
    assert (status, "past the end" in errors) == (1, True)


def test_sliding_windows_give_a_row_each(cli, steps):
    arguments = (steps, "--window", 100, "--step", 50, "--filter", "none")
    rows = list(csv.DictReader(io.StringIO(cli("analyze", *arguments, "--format", "csv")[1])))
    assert [float(row["start_s"]) for row in rows] == [0, 50, 100]
    assert [float(row["mean_nn"]) for row in rows] == pytest.approx([1000, 99_600 / 112, 800])
    assert len(analyze(cli, *arguments)["windows"]) == 3
    assert "1:40" in cli("analyze", *arguments)[1]


def test_no_difference_crosses_a_gap_in_a_window_either(cli, tmp_path):
    path = tmp_path / "gap.txt"
    path.write_text("800\n810\n" * 5 + "# gap 2\n" + "900\n910\n" * 5)
    result = analyze(cli, path, "--window", 15, "--step", 2, "--filter", "none")
    assert [values(part, "rmssd") for part in [result, *result["windows"]]] == [[10]] * 4


def test_a_protocol_puts_its_stages_side_by_side(cli, steps, tmp_path):
    protocol = tmp_path / "two.toml"
    protocol.write_text(
        '[[segment]]\nname="rest"\nduration_s=100\n[[segment]]\nname="walk"\nduration_s=100\n'
    )
    lines = [line.split() for line in cli("analyze", steps, "--protocol", protocol)[1].splitlines()]
    assert ["Time", "domain", "rest", "walk", "Δ", "walk"] in lines
    assert ["Mean", "HR", "bpm", "60.00", "75.00", "15.00"] in lines
    stages = analyze(cli, steps, "--protocol", "five-stage")["segments"]
    assert [stage["segment"]["start_s"] for stage in stages] == [0, 300, 600, 900, 1200]
    assert values(stages[1], "mean_nn") == [None]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_config_file_is_read_as_people_save_it(cli, steps, encoding):
    path = steps.with_name("año.toml")
    path.write_bytes('# año\r\n[Filter]\r\nMethod =\xa0"Malik"\r\n'.encode(encoding))
    assert analyze(cli, steps, "--config", path)["settings"]["filter"]["method"] == "malik"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "[[segment]]"),
        ('[[segment]]\nname=""\nduration_s=9', "name of its own"),
        ('[[segment]]\nname="a"\nduration_s=9\n' * 2, "segment 2 needs a name of its own"),
        ('[[segment]]\nname="a"\nminutes=5', "it has name, minutes"),
        ('[[segment]]\nname="a"\nduration_s=-5', "duration_s must be"),
    ],
)
def test_a_faulty_protocol_is_refused_with_the_cause(cli, steps, text, cause):
    (path := steps.with_name("protocol.toml")).write_text(text)
    status, _, errors = cli("analyze", steps, "--protocol", path)
    assert (status, cause in errors) == (1, True)


def test_the_config_file_lies_between_the_preset_and_the_flags(cli, steps):
    default_config().parent.mkdir()
    default_config().write_text('preset = "kubios"\n[dfa]\nshort = [4, 10]\nlong = [11, 40]\n')
    result = analyze(cli, steps, "--set", "dfa.long=[12,50]", "--set", "spectrum.window=hamming")
    settings = result["settings"]
    assert (settings["filter"]["method"], settings["spectrum"]["window"]) == ("lipponen", "hamming")
    assert (settings["dfa"]["short"], settings["dfa"]["long"]) == ([4, 10], [12, 50])
    assert any("config.toml" in notice for notice in result["notices"])


def test_an_option_that_does_nothing_is_never_silent(cli, steps):
    errors = cli("analyze", steps, "--detector", "level", "--set", "filter.r=0.3")[2]
    assert "detector.method has no effect" in errors
    assert "filter.r has no effect" in errors


def test_heavy_editing_is_not_acceptable_but_the_indices_still_come(cli, tmp_path):
    path = write_rr(tmp_path / "rr.txt", ([800, 810] * 5 + [500, 1110]) * 20)
    status, out, _ = cli("analyze", path)
    assert status == 0
    assert "NOT ACCEPTABLE" in out
    assert "RMSSD" in out


def test_an_impossible_interval_that_a_filter_let_through_is_not_acceptable(cli, tmp_path):
    path = write_rr(tmp_path / "rr.txt", [800, 810] * 100 + [8000] + [800, 810] * 100)
    assert analyze(cli, path)["quality"]["acceptable"]
    assert "1 interval" in analyze(cli, path, "--filter", "none")["quality"]["reasons"][0]


def test_beats_lists_times_and_labels(cli, tmp_path):
    simulation = Simulation(60, ectopic_beats=2)
    out = cli("beats", write_wav(tmp_path / "a.wav", simulation.ecg.read(), 500))[1]
    header, *rows = csv.reader(io.StringIO(out))
    assert header == ["time_s", "label"]
    assert [label for _, label in rows] == simulation.beats.labels.tolist()
    assert [float(time) for time, _ in rows] == pytest.approx(simulation.beats.times_s, abs=0.03)


UNUSABLE = {
    "missing": lambda path: None,
    "empty": lambda path: path.touch(),
    "binary": lambda path: path.write_bytes(np.random.default_rng(0).bytes(5000)),
    "folder": lambda path: path.mkdir(),
    "silence": lambda path: write_wav(path, np.zeros(30_000), 500),
    "noise": lambda path: write_wav(path, np.random.default_rng(0).normal(0, 0.3, 30_000), 500),
    "hum": lambda path: write_wav(path, np.sin(np.arange(30_000) * np.pi / 5), 500),
}


@pytest.mark.parametrize("command", ["analyze", "beats"])
@pytest.mark.parametrize("kind", UNUSABLE)
def test_an_unusable_file_gets_one_line_and_status_1(cli, tmp_path, command, kind):
    UNUSABLE[kind](path := tmp_path / "input")
    status, out, errors = cli(command, path)
    assert (status, out, len(errors.splitlines())) == (1, "", 1)
    assert errors.startswith(f"vfctui: {path}: ")
    assert ("no heartbeats" in errors) == (kind in ("silence", "noise", "hum"))


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["--set", "filter.nope=1"], "filter.nope"),
        (["--set", "filter.r=7"], "filter.r"),
        (["--set", "nonsense"], "--set"),
        (["--preset", "nope"], "--preset"),
        (["--start", "5 soon"], "--start"),
        (["--step", "5"], "--window"),
        (["--window", "60", "--step", "0"], "step"),
        (["--indices", "rmsd"], "rmsd"),
    ],
)
def test_wrong_usage_gets_status_2(cli, steps, arguments, named):
    status, out, errors = cli("analyze", steps, *arguments)
    assert (status, out, named in errors) == (2, "", True)


def test_a_misspelt_command_is_not_taken_for_a_file(cli, steps):
    status, _, errors = cli("analyse", steps)
    assert (status, "did you mean analyze?" in errors) == (2, True)


@posix_only
def test_a_hostile_file_name_stays_text(cli, tmp_path):
    path = write_rr(tmp_path / "\x1b[31m[bold].txt", [800, 810] * 40)
    assert "\x1b" not in "".join(cli("analyze", path)[1:] + cli("analyze", f"{path}x")[1:])


def test_an_unexpected_error_points_to_a_log(cli, steps, monkeypatch):
    monkeypatch.setattr("vfctui.present.printout.analyse", lambda *_, **__: 1 / 0)
    status, _, errors = cli("analyze", steps)
    assert (status, "Traceback" in errors) == (1, False)
    with open(errors.split("details are in ")[1].strip()) as log:  # noqa: PTH123
        assert "ZeroDivisionError" in log.read()


def test_detect_beats_takes_a_column_or_a_list_and_refuses_two_channels():
    simulation = Simulation(30)
    ecg = simulation.ecg.read()
    for shaped in (ecg[:, None], ecg.tolist(), (ecg * 1000).astype(np.int16)):
        found = vfctui.detect_beats(shaped, 500)
        assert found.times_s == pytest.approx(simulation.beats.times_s, abs=0.005)
        assert set(found.labels) == {"normal"}
    with pytest.raises(vfctui.InputError, match="one channel"):
        vfctui.detect_beats(np.c_[ecg, ecg], 500)
    with pytest.raises(vfctui.UsageError, match="fs"):
        vfctui.detect_beats(ecg, 0)


def modules_after(*arguments):
    code = "import sys; from vfctui.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    return done.stdout, set(done.stdout.splitlines()[-1].split())


def test_help_loads_no_numerics_and_no_textual():
    out, modules = modules_after("--help")
    assert "analyze" in out
    assert not modules & {"numpy", "scipy", "textual"}


def test_with_no_terminal_the_demo_prints_its_table_without_the_slow_imports():
    out, modules = modules_after("demo")
    assert "RMSSD" in out
    assert not modules & {"scipy.signal", "scipy.stats", "textual", "sounddevice"}


def test_the_verdict_follows_from_the_findings(cli, tmp_path):
    path = write_rr(tmp_path / "rr.txt", [800, 810, 800, 500, 1100, 805, 795, 800] * 20)
    result = json.loads(cli("analyze", path, "--format", "json")[1])
    spoiling = [one for one in result["findings"] if one["weight"] == "spoils"]
    assert [one["code"] for one in spoiling] == ["too_much_edited"]
    assert result["quality"]["reasons"] == [one["text"] for one in spoiling]
    assert (result["quality"]["acceptable"], len(result["findings"])) == (
        False,
        len(result["notices"]),
    )


@pytest.mark.parametrize(
    ("asked", "keys"),
    [
        ("RMSSD, lf/hf", ["rmssd", "lf_hf"]),
        ("sdnn rmssd", ["sdnn", "rmssd"]),
        ("r_lag*", ["r_lag1", "r_lag3", "r_lag6"]),
    ],
)
def test_indices_are_chosen_as_in_a_study(cli, tmp_path, asked, keys):
    path = write_rr(tmp_path / "rr.txt", [800, 810] * 30)
    assert (
        list(json.loads(cli("analyze", path, "--indices", asked, "--format", "json")[1])["indices"])
        == keys
    )


def test_the_table_leads_with_the_verdict_and_the_main_indices(cli, tmp_path):
    _, out, _ = cli("analyze", write_rr(tmp_path / "rr.txt", [790, 810] * 190))
    lead = " ".join(" ".join(out.splitlines()[:9]).split())
    assert "usable: acceptable Main indices Mean HR 75.00 bpm" in lead
    assert "RMSSD 20.00 ms" in lead
