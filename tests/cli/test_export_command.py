"""``vfctui export``, checked by reading back with wfdb, edfio, soundfile and ourselves."""

import json
from dataclasses import replace

import edfio
import numpy as np
import pytest
import soundfile
import wfdb

from tests.formats.reading import ecg_mv, lines, read, save, unfiltered
from tests.support import posix_only, write_rr, write_wav
from vfctui.engine.model.signal import Gap
from vfctui.engine.simulator import Simulation
from vfctui.storage.sidecar import update_sidecar

SIMULATION = Simulation(duration_s=60, fs_hz=250, ectopic_beats=2)


@pytest.fixture
def wav(tmp_path):
    return write_wav(tmp_path / "ecg.wav", SIMULATION.ecg.read(), 250)


def indices(cli, *arguments):
    found = json.loads(cli("analyze", *arguments, "--format", "json")[1])["indices"]
    return [found[key]["value"] for key in ("n_nn", "mean_nn", "sdnn", "rmssd")]


@pytest.mark.parametrize(
    ("name", "flags"), [("a.txt", []), ("a.csv", []), ("a.csv", ["--decimal-comma"])]
)
def test_corrected_intervals_read_back_with_their_gaps(cli, wav, tmp_path, name, flags):
    assert cli("export", wav, "-o", tmp_path / name, *flags)[0] == 0
    assert indices(cli, tmp_path / name, "--filter", "none") == pytest.approx(indices(cli, wav))
    nn = unfiltered(read(tmp_path / name))
    assert np.count_nonzero(~nn.follows[1:]) == 2
    assert nn.span_s == pytest.approx(np.ptp(SIMULATION.beats.times_s), abs=0.01)


@pytest.mark.parametrize("name", ["a.txt", "a.csv"])
def test_a_break_survives(cli, tmp_path, name):
    cli(
        "export",
        save(tmp_path, "800\n810\n?\n900\n910\n"),
        "-o",
        tmp_path / name,
        "--filter",
        "none",
    )
    assert unfiltered(read(tmp_path / name)).differences_ms.tolist() == [10, 10]


def test_rr_text_has_only_numbers_below_its_comments(cli, tmp_path):
    source = save(tmp_path, "0.8\n0.81\n# gap 30\n0.9\n0.9105\n")
    cli("export", source, "-o", tmp_path / "a.txt", "--filter", "none")
    assert (tmp_path / "a.txt").read_text() == "# gap 30.0 before 3\n800.0\n810.0\n900.0\n910.5\n"


def test_an_interval_that_equals_the_count_stays_an_interval(cli, tmp_path):
    source = save(tmp_path, "0.4\n" * 401)
    cli("export", source, "-o", tmp_path / "a.txt", "--filter", "none")
    assert len(unfiltered(read(tmp_path / "a.txt"))) == 401


def test_annotations_are_on_the_signals_samples(cli, wav, tmp_path):
    cli("export", wav, "-o", tmp_path / "a.atr", "--start", 10)
    theirs, truth = wfdb.rdann(str(tmp_path / "a"), "atr"), SIMULATION.beats
    truth = truth.take(truth.span(10, 60))
    assert theirs.fs == 250
    np.testing.assert_allclose(theirs.sample, (truth.times_s - 10) * 250, atol=3)
    assert theirs.symbol == np.where(truth.codes, "V", "N").tolist()


def test_annotations_keep_a_gap(cli, tmp_path):
    source = save(tmp_path, "800\n810\n# gap 30\n900\n910\n")
    cli("export", source, "-o", tmp_path / "a.atr")
    assert wfdb.rdann(str(tmp_path / "a"), "atr").sample.tolist() == [
        0,
        800,
        1610,
        31610,
        32510,
        33420,
    ]
    assert unfiltered(read(tmp_path / "a.atr")).rr_ms.tolist() == [800, 810, 900, 910]


def test_a_stretch_of_wav_is_copied_sample_for_sample(cli, wav, tmp_path):
    cli("export", wav, "-o", tmp_path / "a.wav", "--start", 10, "--duration", 20)
    np.testing.assert_array_equal(
        soundfile.read(tmp_path / "a.wav")[0], soundfile.read(wav)[0][2500:7500]
    )


def test_edf_keeps_labels_units_and_values(cli, tmp_path):
    ecg, times_s = ecg_mv()[:4900] * 1000, np.arange(4900) / 250
    text = "t,Resp,ECG (µV)\n" + lines("{},{},{}", times_s, np.sin(times_s), ecg)
    cli("export", save(tmp_path, text), "-o", tmp_path / "a.edf")
    theirs = edfio.read_edf(tmp_path / "a.edf")
    assert (theirs.labels, theirs.reserved, theirs.is_continuous) == (
        ("ECG", "Resp"),
        "EDF+C",
        True,
    )
    assert (theirs.signals[0].physical_dimension, theirs.signals[0].sampling_frequency) == (
        "uV",
        250,
    )
    np.testing.assert_allclose(theirs.signals[0].data[:4900], ecg, atol=0.02)
    np.testing.assert_allclose(theirs.signals[1].data[:4900], np.sin(times_s), atol=1e-4)
    assert theirs.annotations == (edfio.EdfAnnotation(19.6, 0.4, "no signal"),)
    np.testing.assert_allclose(read(tmp_path / "a.edf").signal.read(), ecg, atol=0.02)


def test_edf_keeps_channels_of_other_rates_and_wav_says_it_does_not(cli, tmp_path):
    slow = np.linspace(0, 1, 250)
    signals = [
        edfio.EdfSignal(slow, 12.5, label="Resp"),
        edfio.EdfSignal(ecg_mv(), 250, label="II"),
    ]
    edfio.Edf(signals).write(tmp_path / "in.edf")
    cli("export", tmp_path / "in.edf", "-o", tmp_path / "a.edf")
    np.testing.assert_allclose(edfio.read_edf(tmp_path / "a.edf").signals[1].data, slow, atol=1e-4)
    assert (
        "other sampling rate: Resp"
        in cli("export", tmp_path / "in.edf", "-o", tmp_path / "a.wav")[2]
    )


@pytest.mark.parametrize("name", ["a.wav", "a.edf"])
def test_a_fractional_rate_keeps_the_intervals(cli, tmp_path, name):
    source = save(tmp_path, "# fs = 130.2\n" + lines("{:.4f}", ecg_mv(130.2, 40)))
    cli("export", source, "-o", tmp_path / name)
    assert indices(cli, tmp_path / name) == pytest.approx(indices(cli, source), abs=0.1)


@pytest.mark.parametrize(
    ("name", "flags"),
    [("a.edf", []), ("a.csv", ["--signal"]), ("a.csv", ["--signal", "--decimal-comma"])],
)
def test_the_recorders_gaps_stay_gaps(cli, wav, tmp_path, name, flags):
    update_sidecar(wav, lambda sidecar: replace(sidecar, gaps=(Gap(1000, 2.5),)))
    cli("export", wav, "-o", tmp_path / name, *flags)
    expected = np.insert(soundfile.read(wav)[0], 1000, np.full(625, np.nan))
    np.testing.assert_allclose(read(tmp_path / name).signal.read(), expected, atol=2e-5)


def test_saved_settings_are_honoured(cli, wav, tmp_path):
    update_sidecar(wav, lambda sidecar: replace(sidecar, settings={"filter.method": "none"}))
    cli("export", wav, "-o", tmp_path / "a.txt")
    assert len(np.loadtxt(tmp_path / "a.txt")) == len(SIMULATION.beats) - 1


@posix_only
def test_nothing_is_replaced_unasked_and_an_input_never(cli, tmp_path):
    source, other = write_rr(tmp_path / "rr.txt", [800] * 9), save(tmp_path, "precious", "b.txt")
    (tmp_path / "link.txt").symlink_to(source)
    for target, flags, cause in (
        (other, [], "--force"),
        (source, ["--force"], "is the input"),
        (tmp_path / "link.txt", ["--force"], "is the input"),
    ):
        status, _, errors = cli("export", source, "-o", target, *flags)
        assert (status, cause in errors) == (1, True)
    assert (source.read_text(), other.read_text()) == ("800\n" * 9, "precious")
    assert cli("export", source, "-o", other, "--force")[0] == 0
    assert other.read_text() == "800.0\n" * 9


def test_a_wfdb_signal_file_is_an_input_too(cli, tmp_path):
    header = save(tmp_path, "r 1 250\nr.wav 16+44\n", "r.hea")
    signal_file = write_wav(tmp_path / "r.wav", ecg_mv(), 250)
    assert "is the input" in cli("export", header, "-o", signal_file, "--force")[2]


@pytest.mark.parametrize(
    ("name", "status", "cause"),
    [
        ("a.pdf", 2, "extension"),
        ("a.edf", 1, "no signal"),
        ("absent/a.txt", 1, "folder does not exist"),
    ],
)
def test_what_cannot_be_exported_leaves_no_file(cli, tmp_path, name, status, cause):
    source = write_rr(tmp_path / "rr.txt", [800] * 9)
    result = cli("export", source, "-o", tmp_path / name)
    assert (result[0], cause in result[2], list(tmp_path.iterdir())) == (status, True, [source])


@pytest.mark.parametrize("start_s", [0, 10])
def test_annotations_keep_the_clock_of_their_record(cli, tmp_path, start_s):
    samples = 77 + np.cumsum(np.r_[0, 290 + np.arange(60) % 7])
    wfdb.wrann("r", "atr", samples, ["N"] * len(samples), fs=360, write_dir=str(tmp_path))
    cli("export", tmp_path / "r.atr", "-o", tmp_path / "r.qrs", "--start", start_s)
    theirs = wfdb.rdann(str(tmp_path / "r"), "qrs")
    assert (theirs.fs, theirs.sample.tolist()) == (
        360,
        samples[samples >= 77 + 360 * start_s].tolist(),
    )
    assert read(tmp_path / "r.atr").beats.times_s[0] == 0
