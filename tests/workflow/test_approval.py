"""What a person approved stays approved, whatever a later version would decide."""

import json
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vfctui
from tests.support import ROOT, write_rr, write_wav
from tests.tui.support import running
from vfctui.engine import edits
from vfctui.engine.filters import apply, machado
from vfctui.engine.model.beats import Beats, Label
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.series import Status, Verdict
from vfctui.engine.settings.filtering import FILTERS
from vfctui.engine.simulator import Simulation
from vfctui.present.methods import methods_paragraph
from vfctui.storage.sidecar import sidecar_path
from vfctui.workflow import document, segments
from vfctui.workflow.analysis import analyse, analyse_segments
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options
from vfctui.workflow.review.editor import Editor, mark_reviewed
from vfctui.workflow.review.overview import overview_of

FIXTURES = ROOT / "tests" / "fixtures"
STEADY = [800, 810] * 30
# Beat 61 is premature, and a beat is missing between beats 122 and 123.
FAULTY = [*STEADY, 500, 1110, *STEADY, 1610, *STEADY]
CLEAN = STEADY * 3


@pytest.fixture
def rr(tmp_path):
    return write_rr(tmp_path / "rr.txt", FAULTY)


@pytest.fixture
def upgrade(monkeypatch):
    """Brings a version whose filters keep every fault, and remove each interval of 810 ms."""

    def published(series, _settings):
        return Verdict(np.where(series.rr_ms == 810, Status.REMOVED, Status.KEPT).astype(np.uint8))

    def install():
        monkeypatch.setattr(apply, "auto_filter", lambda beats, *_: beats.rr_ms != 810)
        monkeypatch.setattr(apply, "resolve_name", lambda _: published)

    return install


def editing(path, **overrides):
    return Editor(open_document(path, Options(overrides=overrides)))


def edit(editor, how, *arguments):
    editor.apply(editor.with_edit("edit", how(editor.document.beats, *arguments)))


def kept_ms(editor):
    return editor.document.filtered().nn.rr_ms.tolist()


def codes(analysis):
    return {notice.code for notice in analysis.notices}


def numbers(path):
    opened = open_document(path, Options())
    return [each.results_to_dict() for each in (analyse(opened), *analyse_segments(opened))]


@pytest.mark.parametrize("method", [name for name in FILTERS if name != "none"])
def test_neither_marking_nor_a_later_filter_changes_any_result(tmp_path, upgrade, method):
    noisy = np.tile(FAULTY, 3) + np.random.default_rng(1).integers(-1, 2, 3 * len(FAULTY)) * 10
    editor = editing(path := write_rr(tmp_path / "rr.txt", noisy))
    editor.apply(editor.with_settings({"filter.method": method}))
    # The second begins at the premature beat, and so is filtered unlike the whole.
    parts = [Segment("a", 0, 70), Segment("b", 48.5, 90)]
    parts.append(Segment("c", 0, 1).over([(0, 60), (380, 440)]))
    editor.apply(editor.with_segments("name", (*parts, Segment("up", 40, 40, "standing"))))
    editor.save()
    seen = numbers(path)
    mark_reviewed(path, Options(), True)
    assert numbers(path) == seen
    upgrade()
    assert numbers(path) == seen
    mark_reviewed(path, Options(), True)
    assert numbers(path) == seen
    mark_reviewed(path, Options(), False)
    assert numbers(path) != seen


def test_an_ecg_keeps_its_beats_labels_and_decisions(tmp_path, upgrade, monkeypatch):
    ecg = Simulation(60, 250, ectopic_beats=2, seed=3)
    path = write_wav(tmp_path / "a.wav", ecg.ecg.read(), ecg.fs_hz)
    seen = vfctui.analyze(path)
    mark_reviewed(path, Options(), True)
    upgrade()
    monkeypatch.setattr(document, "detect", lambda *_, **__: Beats.at([1, 2, 3]))
    later = vfctui.analyze(path)
    assert (later.quality.removed, later.indices) == (4, seen.indices)


def test_another_stretch_goes_by_the_approved_decisions(rr, upgrade):
    mark_reviewed(rr, Options(), True)
    upgrade()
    # 60 steady intervals last 48.3 s, and the premature beat's two 1.61 s.
    later = vfctui.analyze(rr, start=46.69, end=51.52)
    assert later.nn.rr_ms.tolist() == [800, 810, 800, 810]
    assert later.document.approved


def test_the_cleanest_stretch_stays_the_one_that_was_reviewed(tmp_path, monkeypatch):
    path = write_rr(tmp_path / "rr.txt", FAULTY + STEADY * 8)
    seen = vfctui.analyze(path, preset="infant")
    mark_reviewed(path, Options(overrides={"preset": "infant"}), True)
    monkeypatch.setattr(segments, "cleanest_window", lambda *_, **__: (1.0, None))
    later = vfctui.analyze(path, preset="infant")
    assert (later.segment, later.indices) == (seen.segment, seen.indices)


def test_a_later_edit_changes_only_its_own_intervals_and_is_kept_too(rr, upgrade, monkeypatch):
    mark_reviewed(rr, Options(), True)
    upgrade()
    editor = editing(rr)
    edit(editor, edits.cut_rows, 2, 3)
    edit(editor, edits.split_rows, 120, 120)
    edit(editor, edits.label_beat, 59, Label.NORMAL)
    editor.save()
    # The new filter judges the two intervals at the join, and removes that of 810 ms.
    expected = [800, *STEADY[4:], 500, 1110, *STEADY, 805, 805, *STEADY]
    assert kept_ms(editor) == expected
    monkeypatch.undo()
    editor = editing(rr)
    assert (kept_ms(editor), editor.document.approved) == (expected, True)
    upgrade()
    for _ in range(3):
        editor.apply(editor.with_undo()[0])
    assert kept_ms(editor) == CLEAN
    editor.apply(editor.with_undo()[0])
    assert 810 not in kept_ms(editor)
    editor.apply(editor.with_redo()[0])
    assert kept_ms(editor) == CLEAN


def test_an_ectopic_label_takes_its_neighbours_out_if_the_filter_is_set_to(tmp_path):
    editor = editing(write_rr(tmp_path / "rr.txt", STEADY), **{"filter.drop_around_ectopic": True})
    editor.apply(editor.with_reviewed(True))
    edit(editor, edits.label_beat, 30, Label.ECTOPIC)
    left_out = np.flatnonzero(editor.document.filtered().status != Status.KEPT)
    assert left_out.tolist() == list(range(27, 34))


EDITS = {
    "delete": lambda beats, at: edits.delete_beats(beats, at, at + 1),
    "cut": lambda beats, at: edits.cut_rows(beats, at, at + 1),
    "set": lambda beats, at: edits.set_rows(beats, at, at, 777.7),
    "split": lambda beats, at: edits.split_rows(beats, at, at),
    "exclude": lambda beats, at: edits.exclude_rows(beats, at, at),
    "keep": lambda beats, at: edits.label_beat(beats, at, Label.NORMAL),
    "noise": lambda beats, at: edits.mark_noise(beats, at * 0.8, at * 0.8 + 2),
    "paste": lambda beats, at: edits.paste_rows(beats, at, edits.copy_rows(beats, 59, 62)),
}


@given(
    st.sampled_from(list(FILTERS)),
    st.lists(st.tuples(st.sampled_from(list(EDITS)), st.sampled_from([0, 59, 60, 61, 121, 122]))),
)
def test_after_any_edits_no_time_is_counted_twice_and_undo_is_exact(
    tmp_path_factory, method, steps
):
    path = write_rr(tmp_path_factory.mktemp("edits") / "rr.txt", FAULTY)
    editor = editing(path, **{"filter.method": method})
    editor.apply(editor.with_segments("name", (Segment("a", 40, 60),)))
    editor.apply(editor.with_reviewed(True))
    seen = kept_ms(editor)
    for name, at in steps[:4]:
        edit(editor, EDITS[name], at)
        found = editor.document.filtered()
        starts_s, ends_s, _ = found.replacements[np.argsort(found.replacements[:, 0])].T
        corrected_s = editor.document.beats.rr_ms[found.status == Status.CORRECTED].sum() / 1000
        assert (ends_s - starts_s).sum() == pytest.approx(corrected_s)
        assert (starts_s[1:] > ends_s[:-1] - 1e-6).all()
    editor.save()
    assert kept_ms(editing(path, **{"filter.method": method})) == kept_ms(editor)
    for _ in steps[:4]:
        editor.apply(editor.with_undo()[0])
    assert kept_ms(editor) == seen


def test_another_filter_is_obeyed_but_is_not_what_was_approved(rr, upgrade):
    mark_reviewed(rr, Options(), True)
    for asked in ({"filter": "none"}, {"preset": "kubios"}, {"preset": "dog"}):
        other = vfctui.analyze(rr, **asked)
        assert "reviewed_otherwise" in codes(other)
        assert (other.document.reviewed, len(other.document.seen_s)) == (True, 0)
    assert vfctui.analyze(rr, filter="none").nn.rr_ms.tolist() == FAULTY
    upgrade()
    for asked in ({"preset": "exercise"}, {"settings": {"filter.r": 0.5}}):
        same = vfctui.analyze(rr, **asked)
        assert (same.nn.rr_ms.tolist(), same.document.approved) == (CLEAN, True)
    editor = editing(rr)
    editor.apply(editor.with_settings({"filter.method": "none"}))
    assert overview_of(editor.document).stops
    edit(editor, edits.exclude_rows, 0, 0)
    editor.apply(editor.with_settings({"filter.method": None}))
    assert (kept_ms(editor), editor.document.approved) == (CLEAN[1:], True)


def test_a_file_that_grew_keeps_its_decisions_but_the_mark_does_not_spread(rr, upgrade):
    mark_reviewed(rr, Options(), True)
    upgrade()
    editor = editing(write_rr(rr, [*FAULTY, 800, 810, 820]))
    assert (kept_ms(editor), editor.document.reviewed) == ([*CLEAN, 800, 820], False)
    edit(editor, edits.exclude_rows, 0, 0)
    assert not editor.document.reviewed


def test_a_format_3_sidecar_opens_whole(tmp_path, monkeypatch):
    """It holds 805 + 795 for the 1600 and removes the 500; then the first 800 was excluded."""
    path = shutil.copytree(FIXTURES / "sidecar-3", tmp_path / "study") / "rr.txt"
    monkeypatch.setattr(machado, "machado_filter", None)
    sidecar = sidecar_path(path)
    version = json.loads(sidecar.read_text())["steps"][-1]["approval"]["version"]
    sidecar.write_text(sidecar.read_text().replace(version, "0.9"))
    opened, three = open_document(path, Options()), [800, 810] * 3
    assert analyse(opened).nn.rr_ms.tolist() == [*three[1:], 805, 795, *three, *three]
    assert analyse_segments(opened)[0].nn.rr_ms.tolist() == [*three[1:], 805, 795, *three[:3]]
    assert "those reviewed in vfctui 0.9" in methods_paragraph(analyse(opened))


@pytest.fixture
def earlier(tmp_path):
    """Saved by 1.1.0: 400 + 400 were joined, a pause was agreed with, and it was marked."""
    for file in (FIXTURES / "sidecar-2").glob("pauses.*"):
        shutil.copy(file, tmp_path)
    return tmp_path / "pauses.txt"


def test_an_earlier_review_keeps_its_mark_and_edits_but_opens_its_stops(earlier, cli):
    before = sidecar_path(earlier).read_bytes()
    found = json.loads(cli("analyze", earlier, "--format", "json")[1])["findings"]
    assert "reviewed_earlier" in [finding["code"] for finding in found]
    assert sidecar_path(earlier).read_bytes() == before
    editor = editing(earlier)
    assert (editor.document.reviewed, editor.document.beats.rr_ms[20]) == (True, 800)
    assert "may have changed" in methods_paragraph(analyse(editor.document))
    (stop,) = overview_of(editor.document).stops
    assert stop.time_s == pytest.approx(20 * 1.61 + 0.8 + 1.1)
    editor.apply(editor.with_agreement(stop.time_s))
    assert not overview_of(editor.document).stops
    assert "reviewed_earlier" in codes(analyse(editor.document))
    editor.apply(editor.with_reviewed(True))
    assert "reviewed_earlier" not in codes(analyse(editor.document))
    for _ in range(2):
        editor.apply(editor.with_undo()[0])
    assert (editor.document.reviewed, len(overview_of(editor.document).stops)) == (True, 1)


def test_a_review_of_format_1_is_an_earlier_one():
    assert "reviewed_earlier" in codes(vfctui.analyze(FIXTURES / "sidecar-1" / "rr.txt"))


async def test_the_library_leads_to_an_earlier_review_and_one_key_renews_it(earlier):
    async with running(earlier.parent) as driver:
        assert "again" in driver.text
        assert "1 to review" in driver.text
        await driver.press("n")
        assert "review again: 1 left" in driver.text
        await driver.press("R")
        assert "review again" not in driver.text
    assert open_document(earlier, Options()).approved


async def test_the_library_renews_an_earlier_review(earlier):
    async with running(earlier.parent) as driver:
        await driver.press("R")
        assert "1 reviewed" in driver.text
    assert open_document(earlier, Options()).approved
