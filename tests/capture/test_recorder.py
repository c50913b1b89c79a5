"""The recorder, on sources that need no clock."""

import errno
import os
import threading
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import soundfile

import vfctui
from tests.capture.support import Script, blocks_of, read_wav, run, wait_for
from tests.support import posix_only, write_rr, write_wav
from vfctui.capture import control, files, notes, store
from vfctui.capture.job import Job, stamped_path
from vfctui.capture.playback import open_replay, open_simulator
from vfctui.engine.live.slope_stream import SlopeStream
from vfctui.engine.model.notes import Subject
from vfctui.engine.model.signal import Gap
from vfctui.engine.settings import resolve
from vfctui.engine.simulator import Simulation
from vfctui.errors import InputError, OutputError
from vfctui.present.wording import status_line
from vfctui.storage.atomic import folder_lock
from vfctui.storage.sidecar import load_sidecar, sidecar_path, update_sidecar

TRUTH = Simulation(30, 1000)
ECG = TRUTH.ecg.read() / 2
CODES = np.rint(ECG * 32768)
WITH_GAP = [*blocks_of(ECG[:12_000]), *blocks_of(ECG[14_500:], lost_s=2.5)]


@pytest.fixture
def job(tmp_path):
    return Job(tmp_path / "out.wav")


def test_the_file_is_a_whole_wav_after_every_block(job):
    seen = []

    def look():
        seen.append(len(read_wav(job.path)[0]))
        assert soundfile.info(job.path).frames == seen[-1]

    run(job, Script(step for block in blocks_of(ECG[:1000]) for step in (block, look)))
    assert seen == list(range(100, 1001, 100))
    assert np.array_equal(read_wav(job.path)[0][:, 0], CODES[:1000])


def test_it_syncs_at_least_every_second(job, monkeypatch):
    now_s, synced_s = [0.0], [0.0]
    monkeypatch.setattr(files, "time", type("Clock", (), {"monotonic": lambda: now_s[0]}))
    monkeypatch.setattr(files.GrowingFile, "_sync", lambda _: synced_s.append(now_s[0]))

    def tick():
        now_s[0] += 0.1

    run(job, Script(step for block in blocks_of(ECG[:6000]) for step in (tick, block)))
    assert synced_s[-1] == pytest.approx(6)
    assert np.diff(synced_s).max() <= 1 + 1e-9


def test_channels_keep_their_order_and_overload_does_not_wrap(job):
    job = replace(job, duration_s=1.5, overrides={"recorder.rate_hz": 4000})
    status = run(job, Script(blocks_of(np.tile([0.25, -2, 2], (96_000, 1)), 4800), 48_000, 3))
    frames, rate_hz = read_wav(job.path)
    assert (status.state, status.message, rate_hz, len(frames)) == ("finished", "", 4000, 6000)
    assert np.all(frames == [8192, -32768, 32767])


def test_a_gap_is_on_disk_before_the_samples_that_follow_it(job, monkeypatch):
    monkeypatch.setattr(notes.SidecarKeeper.save, "__defaults__", (60,))  # however slow the disk
    seen = []
    steps = [*WITH_GAP[:121], lambda: seen.append(load_sidecar(job.path).gaps), *WITH_GAP[121:]]
    status = run(job, Script(steps))
    assert seen == [(Gap(12_000, 2.5),)]
    assert (status.gaps, status.lost_s, status.elapsed_s) == (1, 2.5, 30)


@pytest.mark.parametrize("rr_only", [False, True])
def test_the_analysis_keeps_the_clock_and_takes_no_interval_across_a_gap(job, rr_only):
    run(replace(job, rr_only=rr_only), Script(WITH_GAP))
    times_s = TRUTH.beats.times_s
    before_s, after_s = times_s[times_s < 12], times_s[times_s > 14.5]
    analysis = vfctui.analyze(job.path, filter="none")
    ends_s = analysis.nn.times_s + (times_s[0] if rr_only else 0)
    ends = np.array([TRUTH.beats.nearest(time_s) for time_s in ends_s])
    assert analysis.nn.rr_ms == pytest.approx(TRUTH.beats.rr_ms[ends - 1], abs=0.5)
    assert np.all((times_s[ends] < 12) | (times_s[ends - 1] > 14.5))
    assert len(ends) >= len(before_s) + len(after_s) - 4  # a beat at the gap's edge may be doubted
    assert np.ptp(analysis.beats.times_s) == pytest.approx(np.ptp(times_s), abs=0.002)
    if rr_only:
        (comment,) = (line for line in job.path.read_text().splitlines() if "#" in line)
        lost_s = float(comment.removeprefix("# gap "))
        assert lost_s == pytest.approx(after_s[0] - before_s[-1], abs=0.002)


def test_the_sidecar_has_the_subject_and_date_and_keeps_what_a_screen_adds(job):
    def edit():
        wait_for(sidecar_path(job.path).exists)
        update_sidecar(job.path, lambda old: replace(old, settings={"detector.level": 0.2}))

    days = {date.today().isoformat()}
    run(replace(job, subject=Subject(code="S1")), Script([*WITH_GAP[:9], edit, *WITH_GAP[9:]]))
    sidecar = load_sidecar(job.path)
    assert sidecar.subject.recorded_on in days | {date.today().isoformat()}
    assert (sidecar.subject.code, sidecar.settings) == ("S1", {"detector.level": 0.2})
    assert len(sidecar.gaps) == 1


def test_a_locked_sidecar_holds_up_no_samples_and_is_saved_later(job):
    locked, done = threading.Event(), threading.Event()

    def hold():
        with folder_lock(job.path.parent):
            locked.set()
            done.wait(60)

    threading.Thread(target=hold).start()
    locked.wait(60)
    assert run(job, Script([*WITH_GAP, done.set])).state == "finished"
    assert load_sidecar(job.path).gaps == (Gap(12_000, 2.5),)


def test_gaps_that_cannot_be_saved_are_reported_and_the_samples_kept(job):
    def damage():
        with folder_lock(job.path.parent):
            sidecar_path(job.path).write_text("{")

    status = run(job, Script([damage, *WITH_GAP]))
    assert status.state == "failed"
    assert "2.500 s before sample 12000" in status.message
    assert len(read_wav(job.path)[0]) == 27_500
    assert sidecar_path(job.path).read_text() == "{"


@pytest.mark.parametrize("taken", ["out.wav", "out.wav.vfctui.json"])
def test_nothing_is_overwritten(job, taken):
    (job.path.parent / taken).write_text("mine")
    status = run(job, Script(blocks_of(ECG)))
    assert (status.state, status.kept) == ("failed", False)
    assert [path.read_text() for path in job.path.parent.iterdir()] == ["mine"]


def test_of_two_recorders_that_start_at_once_one_gets_the_file(job):
    first = store.Store(job, Script([]))
    with pytest.raises(OutputError, match="another recorder"):
        store.Store(job, Script([]))
    first.add(blocks_of(ECG[:500]))
    first.close()
    assert len(read_wav(job.path)[0]) == 500


def test_a_time_stamp_that_is_taken_gets_a_number(tmp_path, monkeypatch):
    monkeypatch.setattr("time.strftime", lambda _: "ecg-19700101-000010")
    stamped_path(tmp_path, ".wav").touch()
    assert stamped_path(tmp_path, ".wav").name == "ecg-19700101-000010-2.wav"


def test_a_lost_source_keeps_every_sample(job):
    source = Script([*blocks_of(np.zeros(48_000), 4800), InputError("unplugged")], 48_000)
    status = run(job, source)
    assert (status.state, status.message, source.closed) == ("failed", "unplugged", True)
    assert len(read_wav(job.path)[0]) == 1000


@pytest.mark.parametrize("rr_only", [False, True])
def test_a_full_disk_leaves_only_whole_samples_or_lines(job, monkeypatch, rr_only):
    room, overwrite = (101 if rr_only else 1001), files.GrowingFile.overwrite

    def fill_up(file, offset, data):
        overwrite(file, offset, data[: room - offset])
        if offset + len(data) > room:
            raise OutputError(os.strerror(errno.ENOSPC))

    monkeypatch.setattr(files.GrowingFile, "overwrite", fill_up)
    status = run(replace(job, rr_only=rr_only), Script(blocks_of(ECG)))
    assert (status.state, status.message) == ("failed", "No space left on device")
    if rr_only:
        assert np.loadtxt(job.path) == pytest.approx(TRUTH.beats.rr_ms[:12], abs=0.5)
    else:
        assert job.path.stat().st_size == 44 + 800
        assert np.array_equal(read_wav(job.path)[0][:, 0], CODES[:400])


def test_it_stops_cleanly_at_the_size_limit(job, monkeypatch):
    monkeypatch.setattr(files, "WAV_LIMIT_BYTES", 44 + 2 * 1234 + 1)
    status = run(job, Script(blocks_of(ECG)))
    assert (status.state, len(read_wav(job.path)[0])) == ("finished", 1234)
    assert "4 GiB" in status.message


def test_a_sleep_longer_than_can_be_analysed_ends_the_recording(job):
    status = run(job, Script([*blocks_of(ECG[:9000]), *blocks_of(ECG, lost_s=15 * 86_400)]))
    assert (status.state, status.elapsed_s, load_sidecar(job.path).gaps) == ("finished", 9, ())
    assert "14 days" in status.message


@posix_only
def test_a_deleted_file_is_a_fault_not_a_silent_loss(job):
    status = run(job, Script([*WITH_GAP[:5], job.path.unlink, *WITH_GAP[5:9]]))
    assert (status.state, status.kept) == ("failed", False)
    assert "deleted" in status.message


def test_a_bug_in_the_live_analysis_costs_no_samples(job, monkeypatch):
    monkeypatch.setattr(SlopeStream, "feed", lambda *_: 1 / 0)
    status = run(job, Script(blocks_of(ECG)))
    assert (status.state, len(read_wav(job.path)[0])) == ("finished", 30_000)
    assert "ZeroDivisionError" in status_line(status)


def test_intervals_only_with_no_heartbeats_leaves_no_file(job):
    status = run(replace(job, rr_only=True), Script(blocks_of(np.zeros(8000))))
    assert (status.state, list(job.path.parent.iterdir())) == ("failed", [])
    assert "no heartbeats" in status.message


@posix_only
def test_others_see_its_status_and_can_stop_it_through_private_files(job):
    handle = control.new_handle()
    post, seen = control.Post(handle), []

    def ask():
        seen.append(handle.status())
        handle.ask_to_stop()
        seen.append([path.stat().st_mode & 0o077 for path in handle.path.parent.parent.rglob("*")])

    run(job, Script([*blocks_of(ECG[:10_000]), ask, *blocks_of(ECG)]), post)
    post.close()
    status, shared_bits = seen
    assert (status.state, status.elapsed_s, status.warnings) == ("recording", 10, ())
    assert status.heart_rate_bpm == pytest.approx(68, abs=4)
    assert shared_bits == [0, 0, 0]
    assert (handle.status().state, handle.status().elapsed_s) == ("finished", 10)


def test_a_wav_replays_bit_for_bit_with_its_gaps(job, tmp_path):
    original = write_wav(tmp_path / "in.wav", ECG[:5000], 1000, 1)
    gaps = (Gap(1234, 0.75),)
    update_sidecar(original, lambda old: replace(old, gaps=gaps))
    playback = open_replay(original, resolve())
    run(job, Script(block for _ in range(58) for block in playback.take(100)))
    assert job.path.read_bytes() == original.read_bytes()
    assert load_sidecar(job.path).gaps == gaps


def test_intervals_cannot_be_replayed(tmp_path):
    with pytest.raises(InputError, match=r"rr\.txt: holds no ECG"):
        open_replay(write_rr(tmp_path / "rr.txt", TRUTH.beats.rr_ms), resolve())


def test_the_simulator_names_its_channels_and_loops_with_no_odd_interval():
    playback = open_simulator(resolve({"recorder.channels": 3, "recorder.rate_hz": 250}))
    assert playback.known["channels.respiration"] == "3"
    playback.take(3590 * 250)
    frames = np.concatenate([playback.take(250)[0].frames for _ in range(20)])
    rr_ms = vfctui.detect_beats(frames[:, 0], 250, "level").rr_ms
    assert len(rr_ms) > 18
    assert rr_ms == pytest.approx(60_000 / 68, abs=110)


@pytest.mark.parametrize(("level", "said"), [(0.3, "signal good"), (0.8, "no beats at this level")])
def test_a_level_above_the_r_waves_is_not_called_good(job, level, said):
    job = replace(job, remembered={"detector.method": "level", "detector.level": level})
    assert status_line(run(job, Script(blocks_of(ECG[:3000])))).endswith(said)
