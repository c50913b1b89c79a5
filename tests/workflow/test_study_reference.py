"""Reference files, and one recording's Z-scores against them."""

import json
import math

import numpy as np
import pytest

from tests.cohorts import batch_rows, write_table
from tests.support import ROOT, write_rr
from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.errors import InputError, OutputError
from vfctui.present.z_scores import z_notes, z_scores
from vfctui.storage.reference import read_reference
from vfctui.version import __version__
from vfctui.workflow.analysis import analyse
from vfctui.workflow.definitions import CHANGES
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options
from vfctui.workflow.study.request import StudyRequest
from vfctui.workflow.study.save_reference import save_reference

FORMAT_1 = ROOT / "tests" / "fixtures" / "reference-format-1.json"
FORMAT_2 = FORMAT_1.with_name("reference-format-2.json")


@pytest.fixture
def against(tmp_path):
    """The analysis of 160 s with a mean NN of 800 ms and an RMSSD of 100 ms."""
    path = write_rr(tmp_path / "rr.txt", [750, 850] * 100)

    def run(reference, **settings):
        overrides = {"filter.method": "none", "study.reference": str(reference), **settings}
        return analyse(open_document(path, Options(None, overrides)))

    return run


def test_a_format_1_reference_gives_the_z_scores_worked_by_hand(against):
    z = z_scores(against(FORMAT_1))
    assert (z["mean_nn"], z["rmssd"], z["pnn50"]) == pytest.approx((3, 7, 8))
    assert z["shannon_entropy"] == pytest.approx(5 - (1 / 11 - 1 / 16) / 0.005)
    assert not {"ulf", "sdnn"} & set(z)


def test_the_notes_say_how_the_controls_differ_from_the_recording(against):
    about, preset, length = z_notes(against(FORMAT_1))
    assert "30 controls (control in cohort.csv)" in about
    assert "vfc32" in preset
    assert "last 5:00, and this one 2:40" in length


def test_without_a_reference_there_are_no_z_scores(against):
    assert (z_scores(against("none")), z_notes(against("none"))) == ({}, ())


def test_a_saved_reference_holds_the_controls_alone(tmp_path, against):
    table = tmp_path / "t.csv"
    table.write_text(
        "group,RMSSD (ms),bmi\ncontrol,1,20\ncontrol,10,22\ncontrol,100,24\nill,5,30\n"
    )
    for _ in range(2):
        save_reference(StudyRequest("screen", table), tmp_path / "controls.json")
    assert z_scores(against(tmp_path / "controls.json")) == {"rmssd": pytest.approx(6)}


def test_a_reference_remembers_how_its_recordings_were_analysed(tmp_path):
    table = write_table(tmp_path / "t.csv", batch_rows(("supine", "standing")))
    save_reference(StudyRequest("screen", table, segment="supine"), tmp_path / "r.json")
    saved = read_reference(tmp_path / "r.json")
    assert (saved.preset, saved.segment, saved.duration_s) == ("standard", "supine", 300)


def test_saving_never_replaces_another_kind_of_file(tmp_path):
    table = write_table(tmp_path / "t.csv", batch_rows())
    before = table.read_bytes()
    with pytest.raises(OutputError, match="choose another name"):
        save_reference(StudyRequest("screen", table), table)
    assert table.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 3}, "needs a newer vfctui"),
        ({"format": 2}, "'version' is missing"),
        ({"format": 2, "version": "1.2.0", "settings": [], "mixed_settings": []}, "settings"),
        ({"kind": "other"}, "not a reference file"),
        ({"norms": []}, "damaged"),
        ({"norms": {"lf": {"transform": "ln", "n": 3, "mean": 1}}}, "'sd' is missing"),
        ({"norms": {"lf": {"transform": "ln", "n": 3, "mean": 1, "sd": 0}}}, "SD of lf"),
        ({"norms": {"lf": {"transform": "exp", "n": 3, "mean": 1, "sd": 1}}}, "unknown transform"),
        ({"subjects": math.nan}, "not a number"),
    ],
)
def test_a_reference_that_cannot_be_trusted_is_refused(tmp_path, change, message):
    path = tmp_path / "r.json"
    path.write_text(json.dumps(json.loads(FORMAT_1.read_text()) | change))
    with pytest.raises(InputError, match=rf"r\.json: .*{message}"):
        read_reference(path)


def test_a_cut_off_reference_is_refused_with_the_line_where_it_ends(tmp_path):
    path = tmp_path / "r.json"
    path.write_text("".join(FORMAT_1.read_text().splitlines(keepends=True)[:5]).rstrip())
    with pytest.raises(InputError, match=r"damaged reference file: .* line 5"):
        read_reference(path)


def test_analyze_shows_the_z_scores_and_goes_on_without_a_reference(cli, tmp_path):
    command = ("analyze", write_rr(tmp_path / "rr.txt", [750, 850] * 100), "--filter", "none")
    lines = cli(*command, "--set", f"study.reference={FORMAT_1}")[1].splitlines()
    assert ["pNN50", "100.0", "%", "8.0*", "pnn50"] in [line.split() for line in lines]
    status, out, _ = cli(*command, "--set", "study.reference=none.json")
    assert (status, "No Z-scores: none.json" in out) == (0, True)


def test_a_format_2_reference_gives_its_z_scores_and_names_the_settings_that_differ(against):
    z = z_scores(against(FORMAT_2))
    assert (z["mean_nn"], z["rmssd"], "total_power" in z) == pytest.approx((3, 7, True))
    notes = " ".join(z_notes(against(FORMAT_2, **{"detrend.method": "linear"})))
    theirs, ours = "detrend.method=mean; bands.hf=[0.15, 1.0]", "detrend.method=linear; bands.hf="
    assert f"The controls had {theirs}, and this recording has {ours}[0.15, 0.4]." in notes
    assert "not all the same: indices.nnx_ms." in notes
    alike = against(FORMAT_2, **{"bands.hf": (0.15, 1), "input.unit": "ms"})
    assert "The controls had" not in " ".join(z_notes(alike))


def saved_from(tmp_path, rows):
    table = write_table(tmp_path / "t.csv", rows)
    said = save_reference(StudyRequest("screen", table), tmp_path / "r.json")
    return read_reference(tmp_path / "r.json"), " ".join(said)


def test_a_reference_records_the_version_and_settings_of_the_controls_rows(tmp_path):
    own = {1: "; input.started_at=2020-01-02T03:04:05", 3: "; indices.nnx_ms=20"}
    rows = [
        row
        | {"version": "1.10.0" if n > 1 else "1.9.1"}
        | {"settings": "bands.hf=[0.15, 1.0]" + own.get(n, "")}
        if row["group"] == "control"
        else row | {"version": "1.2.0", "settings": "filter.method=none"}
        for n, row in enumerate(batch_rows())
    ]
    saved, _ = saved_from(tmp_path, rows)
    assert (saved.version, saved.settings) == ("1.9.1", {"bands.hf": [0.15, 1.0]})
    assert saved.mixed_settings == ("indices.nnx_ms",)


def test_a_reference_from_a_batch_fits_its_own_recordings(cli, tmp_path, against):
    files = [write_rr(tmp_path / f"{n}.txt", [750 - n, 850 + 9 * n] * 100) for n in range(3)]
    cli("batch", *files, "--filter", "none", "-o", tmp_path / "t.csv")
    save_reference(StudyRequest("screen", tmp_path / "t.csv"), tmp_path / "r.json")
    saved = read_reference(tmp_path / "r.json")
    assert (saved.version, saved.settings) == (__version__, {"filter.method": "none"})
    assert len(z_notes(against(tmp_path / "r.json"))) == 1
    other = z_notes(against(tmp_path / "r.json", **{"filter.method": "auto"}))
    assert "had filter.method=none, and this recording has filter.method=auto" in other[1]


@pytest.mark.parametrize(
    ("columns", "version"),
    [(("preset",), ""), (("preset", "hf_percent"), "1.1.0"), (("hf_percent", "version"), "")],
    ids=["1.0.0", "1.1.0", "a person's own"],
)
def test_of_an_earlier_table_only_what_can_be_known_is_recorded(tmp_path, columns, version):
    kept = ("group", "total_power", "ulf", *columns)
    rows = [{key: row[key] for key in kept} | {"ulf": 5 * row["lf"]} for row in batch_rows()]
    saved, said = saved_from(tmp_path, [row | {"version": "7.0"} for row in rows])
    assert (saved.version, saved.settings) == (version, None)
    assert ("Remake the reference file" in said) == (not version)


def old_reference(path, powers, **fields):
    """Format 1, with controls whose geometric means these are."""
    norms = {
        key: {"transform": "ln", "n": 6, "mean": math.log(value), "sd": 0.1}
        for key, value in {"sdnn": 50, **powers}.items()
    }
    tree = {"norms": norms, "preset": "standard", "segment": "", "duration_s": 4000} | fields
    path.write_text(json.dumps(json.loads(FORMAT_1.read_text()) | tree))
    return path


BANDS = {"vlf": 30, "lf": 200, "hf": 300}
SHORT, WITH_ULF = BANDS | {"total_power": 530}, BANDS | {"total_power": 530, "ulf": 2400}
AR = {"spectrum.method": "ar"}


@pytest.mark.parametrize(
    ("powers", "fields", "settings", "withheld"),
    [
        (WITH_ULF, {}, {}, {"total_power"}),
        (WITH_ULF, {"duration_s": None}, {}, {"total_power"}),
        (SHORT, {}, {}, {"total_power"}),
        (SHORT, {"duration_s": 300}, {}, set()),
        (WITH_ULF | {"hf_percent": 10}, {}, {}, set()),
        (WITH_ULF | {"total_power": 2930}, {"preset": ""}, {}, set()),
        (WITH_ULF, {"preset": "kubios"}, {}, set()),
        (SHORT, {"preset": "infant", "duration_s": 900}, {}, set(SHORT)),
        (SHORT, {"preset": "infant", "duration_s": 300}, {}, set()),
        (SHORT, {"duration_s": 900}, AR, set(SHORT)),
        (SHORT | {"hf_percent": 10}, {"duration_s": 900}, AR, set()),
    ],
)
def test_only_a_norm_of_an_earlier_definition_gives_no_z(
    tmp_path, powers, fields, settings, withheld
):
    path = old_reference(tmp_path / "r.json", powers, **fields)
    rr = write_rr(tmp_path / "rr.txt", np.random.default_rng(1).integers(800, 900, 360))
    analysis = analyse(open_document(rr, Options(None, {"study.reference": str(path), **settings})))
    assert {"sdnn", *powers} - {"ulf"} - set(z_scores(analysis)) == withheld
    assert ("Remake the reference file" in " ".join(z_notes(analysis))) == bool(withheld)


def test_a_long_control_is_not_flagged_for_the_ulf_that_its_reference_lacks(cli, tmp_path):
    """Waves of 70, 20 and 25 ms have powers of 2,450 in ULF, 200 in LF and 312 in HF."""
    waves, times_s = ((70, 0.001), (20, 0.1), (25, 0.25)), 0.85 * np.arange(4700)
    rr_ms = 850 + sum(size * np.sin(2 * np.pi * hz * times_s) for size, hz in waves)
    path = old_reference(tmp_path / "r.json", {"ulf": 2450, "lf": 200, "total_power": 512})
    command = ("analyze", write_rr(tmp_path / "rr.txt", rr_ms), "--indices", "ulf,total_power")
    out = cli(*command, "--set", f"study.reference={path}")[1]
    rows = {line.split()[-1]: line.split() for line in out.splitlines() if line.strip()}
    assert float(rows["ulf"][-2]) == pytest.approx(5, abs=0.3)
    assert rows["total_power"][-2] == "ms²"
    assert "There is no Z for Total power." in " ".join(out.split())


def test_every_changed_definition_is_of_an_index():
    assert {key for change in CHANGES for key in change.keys} <= set(CATALOGUE)
