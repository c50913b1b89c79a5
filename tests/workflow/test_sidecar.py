"""What is stored beside a recording, and what happens when it cannot be."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vfctui
from tests.support import ROOT, write_rr, write_wav
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.notes import Segment, Subject
from vfctui.engine.model.signal import Gap
from vfctui.engine.simulator import Simulation
from vfctui.errors import ConflictError, InputError, OutputError
from vfctui.storage import sidecar_json
from vfctui.storage.sidecar import load_sidecar, sidecar_path, update_sidecar
from vfctui.workflow import document
from vfctui.workflow.analysis import analyse, analyse_segments
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options
from vfctui.workflow.review import corrections
from vfctui.workflow.review.corrections import Selection
from vfctui.workflow.review.editor import Editor, mark_reviewed

FIXTURES = ROOT / "tests" / "fixtures" / "sidecar-1"
ECG = Simulation(60, 250)
BEATS = len(ECG.beats)


@pytest.fixture
def wav(tmp_path):
    return write_wav(tmp_path / "a.wav", ECG.ecg.read(), ECG.fs_hz)


def delete(path, beat, save=True, **overrides):
    editor = Editor(open_document(path, Options(overrides=overrides)))
    correction = corrections.delete(Selection(editor.document, editor.document.beats.times_s[beat]))
    editor.apply(editor.with_edit(correction.name, correction.splice))
    if save:
        editor.save()
    return editor


def test_the_command_line_and_the_api_honour_edits_and_the_input_is_unchanged(wav, cli):
    before = wav.read_bytes()
    delete(wav, 5)
    assert len(cli("beats", wav)[1].splitlines()) == 1 + BEATS - 1
    assert vfctui.analyze(wav).quality.beats == BEATS - 1
    assert vfctui.analyze(vfctui.read(wav)).quality.beats == BEATS - 1
    assert wav.read_bytes() == before
    assert sorted(path.name for path in wav.parent.iterdir()) == ["a.wav", "a.wav.vfctui.json"]


def test_a_wfdb_record_has_one_sidecar_whichever_of_its_files_is_opened(tmp_path):
    (tmp_path / "r.hea").write_text("r 1 250\nr.dat 16 1000/mV 16 0 0 0 0 II\n")
    (ECG.ecg.read() * 1000).astype("<i2").tofile(tmp_path / "r.dat")
    delete(tmp_path / "r.dat", 5)
    assert vfctui.analyze(tmp_path / "r.hea").quality.beats == BEATS - 1
    assert vfctui.analyze(tmp_path / "r.dat").quality.beats == BEATS - 1


def test_a_reviewed_recording_keeps_its_beats_when_the_detector_changes(wav, monkeypatch):
    mark_reviewed(wav, Options(), True)
    monkeypatch.setattr(document, "detect", lambda *_: Beats.at([1, 2, 3]))
    assert vfctui.analyze(wav).quality.beats == BEATS


def test_a_preset_keeps_reviewed_beats_but_a_named_detector_replaces_them(wav):
    delete(wav, 5)
    kept = vfctui.analyze(wav, preset="exercise")
    assert (kept.quality.beats, kept.settings.detector.method) == (BEATS - 1, "auto")
    assert any("reviewed beats stay" in notice for notice in kept.notices)
    replaced = vfctui.analyze(wav, detector="level")
    assert replaced.quality.beats == BEATS
    assert any("saved edits are not used" in notice for notice in replaced.notices)
    assert vfctui.analyze(wav, channel=1).quality.beats == BEATS - 1


def test_beats_reviewed_with_a_flag_need_no_flag_later(wav):
    delete(wav, 5, **{"detector.method": "slope"})
    analysis = vfctui.analyze(wav)
    assert (analysis.quality.beats, analysis.settings.detector.method) == (BEATS - 1, "slope")


def test_a_file_that_grew_keeps_its_edits_and_gains_the_new_beats(tmp_path):
    samples = ECG.ecg.read()
    path = write_wav(tmp_path / "a.wav", samples[:7000], ECG.fs_hz)
    delete(path, 5)
    write_wav(path, samples, ECG.fs_hz)
    found = open_document(path, Options()).beats.times_s
    np.testing.assert_allclose(found, np.delete(ECG.beats.times_s, 5), atol=0.02)


def test_the_recorders_gaps_keep_the_clock_and_no_interval_spans_them(wav):
    update_sidecar(wav, lambda sidecar: replace(sidecar, gaps=(Gap(7500, 30.0),)))
    analysis = vfctui.analyze(wav, filter="none")
    assert analysis.document.duration_s == 90
    assert analysis.indices["max_nn"].value < 1000
    assert 60 < analysis.quality.usable_percent < 67


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:200], "is damaged"),
        (lambda text: "", "is damaged"),
        (lambda text: "[]", "is damaged"),
        (lambda text: text.replace('"stop":7', '"stop":7000'), "does not fit"),
        (lambda text: text.replace('"format": 3', '"format": 4'), "newer vfctui"),
        (lambda text: text.replace('"sha256": "', '"sha256": "0'), "other content"),
    ],
)
def test_a_sidecar_that_cannot_be_used_is_reported_and_never_overwritten(wav, cli, spoil, cause):
    editor = delete(wav, 5)
    path = sidecar_path(wav)
    path.write_text(spoiled := spoil(path.read_text()))
    status, out, errors = cli("analyze", wav)
    assert (status, out) == (1, "")
    assert cause in errors
    assert path.name in errors
    editor.apply(editor.with_reviewed(True))
    with pytest.raises(OutputError, match="Your edits are kept in"):
        editor.save(overrule=True)
    assert path.read_text() == spoiled


def test_edits_to_a_read_only_folder_are_kept_elsewhere_and_found_again(wav, monkeypatch):
    editor = delete(wav, 5, save=False)
    open_file = Path.open

    def refuse(path, mode="r", **options):  # root ignores permission bits
        if path.parent == wav.parent and "x" in mode:
            raise PermissionError(13, "Permission denied")
        return open_file(path, mode, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", refuse)
        with pytest.raises(OutputError, match="permission denied") as failure:
            editor.save()
    rescue = Path(failure.value.message.split("kept in ")[1])
    assert not editor.is_saved
    assert any(str(rescue) in notice for notice in vfctui.analyze(wav).notices)
    shutil.move(rescue, sidecar_path(wav))
    assert vfctui.analyze(wav).quality.beats == BEATS - 1


def test_two_reviewers_cannot_overwrite_each_other(wav):
    mine = delete(wav, 5, save=False)
    delete(wav, 9)
    theirs = sidecar_path(wav).read_text()
    with pytest.raises(ConflictError, match="changed by another process"):
        mine.save()
    assert sidecar_path(wav).read_text() == theirs
    aside = mine.save(overrule=True).split("kept in ")[1]
    assert Path(aside).read_text() == theirs
    assert load_sidecar(wav).history.splices[0].start == 5


def test_changes_to_different_parts_are_both_kept(wav):
    mine = delete(wav, 5, save=False)
    update_sidecar(wav, lambda sidecar: replace(sidecar, subject=Subject("S1")))
    assert "both changes are kept" in mine.save()
    mine.apply(mine.with_reviewed(True))
    mine.save()
    saved = load_sidecar(wav)
    assert (saved.subject.code, saved.reviewed, len(saved.history.splices)) == ("S1", True, 1)
    assert mine.is_stale()


def test_stages_recorded_during_a_review_are_merged_with_its_edits(wav):
    rest, tilt, recovery = Segment("rest", 0, 5), Segment("tilt", 5, 5), Segment("recovery", 10, 5)
    cough = Segment("cough", 2, 1)

    def record(*segments):
        update_sidecar(wav, lambda old: replace(old, segments=(*old.segments, *segments)))

    record(rest)
    mine = delete(wav, 5, save=False)
    record(tilt)
    assert "both changes are kept" in mine.save()
    assert load_sidecar(wav).segments == (rest, tilt)
    mine.apply(mine.with_segments("add", (rest, cough)))
    record(recovery)
    mine.save()
    saved = load_sidecar(wav)
    assert (saved.segments, len(saved.history.splices)) == ((rest, cough, tilt, recovery), 1)
    mine.apply(mine.with_undo()[0])
    mine.save()
    assert load_sidecar(wav).segments == (rest, tilt, recovery)


def test_a_stage_that_both_changed_is_a_conflict_which_costs_no_other_stage(wav):
    update_sidecar(wav, lambda old: replace(old, segments=(Segment("rest", 0, 9),)))
    mine = delete(wav, 5, save=False)
    mine.apply(mine.with_segments("move", (edited := Segment("rest", 1, 8),)))
    skipped = (Segment("rest", 0, 6), Segment("tilt", 6, 5))
    update_sidecar(wav, lambda old: replace(old, segments=skipped))
    with pytest.raises(ConflictError):
        mine.save()
    mine.save(overrule=True)
    assert load_sidecar(wav).segments == (edited, skipped[1])


def test_a_crash_while_writing_leaves_the_old_sidecar(wav, monkeypatch):
    editor = delete(wav, 5)
    before = sidecar_path(wav).read_bytes()
    editor.apply(editor.with_reviewed(True))

    def half(path, data):
        with path.open("wb") as file:
            file.write(data[:100])
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises(OutputError, match="NOT saved anywhere"):
        editor.save()
    assert sidecar_path(wav).read_bytes() == before
    assert len(list(wav.parent.iterdir())) == 2


def test_settings_and_segments_are_stored_and_the_command_line_outranks_them(tmp_path):
    path = write_rr(tmp_path / "rr.txt", [1000] * 10 + [500] * 20)
    editor = Editor(open_document(path, Options()))
    editor.apply(editor.with_settings({"filter.method": "none"}))
    editor.apply(editor.with_segments("name", (Segment("run", 10, 10), Segment("rest", 0, 10))))
    editor.save()
    parts = analyse_segments(open_document(path, Options()))
    assert [(p.segment.name, p.indices["mean_nn"].value) for p in parts] == [
        ("rest", 1000),
        ("run", 500),
    ]
    assert vfctui.analyze(path).settings.filter.method == "none"
    assert vfctui.analyze(path, filter="malik").settings.filter.method == "malik"


def test_a_format_1_sidecar_opens_whole(tmp_path):
    """It joins 300 + 500, excludes the 1600, and holds an undone nudge of the first beat."""
    folder = shutil.copytree(FIXTURES, tmp_path / "study")
    editor = Editor(open_document(folder / "rr.txt", Options()))
    opened = editor.document
    assert opened.subject == Subject("S01", "control", "F", "1990-01-31", "2020-01-31", "1", "año")
    assert opened.segments == (Segment("rest", 0, 5),)
    assert (opened.settings.filter.method, opened.sidecar.reviewed) == ("none", True)
    assert analyse(opened).nn.rr_ms.tolist() == [800, 810, 820, 800, 830, 840, 850, 860]
    editor.apply(editor.with_redo()[0])
    assert editor.document.beats.rr_ms[0] == 799
    for _ in range(6):
        editor.apply(editor.with_undo()[0])
    assert editor.document.beats.rr_ms.tolist() == [
        800,
        810,
        820,
        300,
        500,
        830,
        1600,
        840,
        850,
        860,
    ]
    assert editor.document.settings.filter.method == "auto"


def leaves(tree, trail=()):
    children = (
        tree.items()
        if isinstance(tree, dict)
        else enumerate(tree)
        if isinstance(tree, list)
        else ()
    )
    return [trail] * bool(trail) + [
        t for key, child in children for t in leaves(child, (*trail, key))
    ]


@given(st.data(), st.sampled_from([None, -1, 1e400, "x", [], {}, [[1]], True, 10**400]))
def test_any_damaged_field_gives_our_error_or_a_sidecar_that_replays(data, wrong):
    version = data.draw(st.sampled_from(["sidecar-1", "sidecar-2", "sidecar-3"]))
    tree = node = json.loads((FIXTURES.with_name(version) / "rr.txt.vfctui.json").read_text())
    *trail, last = data.draw(st.sampled_from(leaves(tree)))
    for key in trail:
        node = node[key]
    node[last] = wrong
    try:
        beats = sidecar_json.decode(json.dumps(tree).encode())[1]["history"].beats()
    except InputError:
        return
    assert beats is None or (np.diff(beats.times_s) >= 0).all()
