"""Tables of samples: their rate, their ECG channel and their gaps."""

import json
import re

import numpy as np
import pytest

from tests.formats.reading import ecg_counts, ecg_mv, lines, noise, read, said, save, time_of_day
from vfctui.engine.simulator import Simulation
from vfctui.errors import AmbiguousInputError, InputError

MV = np.round(ecg_mv(), 3)
COUNTS, ROWS = ecg_counts(), np.arange(len(MV))
T_S, NOISE = ROWS / 250, np.round(noise(len(MV)), 3)
PULSE = np.round(Simulation(duration_s=20, fs_hz=250).pulse.read(), 4)


def commas(text):
    return text.replace(".", ",")


def apple(rate, *heading):
    return "\n".join(
        ("Name,", *heading, rate, "", "", "Ableitung,Ableitung I", "Einheit,µV", "", "")
    )


def opensignals(*devices):
    described = {
        f"00:0{position}": {
            "position": position,
            "sampling rate": 250,
            "sensor": sensors,
            "column": ["nSeq", "I1", *(f"A{n + 1}" for n in range(len(sensors)))],
            "resolution": [4, 1, *[10] * len(sensors)],
        }
        for position, sensors in reversed(list(enumerate(devices)))
    }
    return f"# OpenSignals Text File Format. Version 1\n# {json.dumps(described)}\n# EndOfHeader\n"


TABLES = {
    "seconds": ("time,ecg\n" + lines("{},{}", T_S, MV), MV),
    "unnamed": (lines("{}\t{}", T_S, MV), MV),
    "unnamed counts": (lines("{} {}", T_S, COUNTS), COUNTS),
    "unnamed ms": (lines("{},{}", 1500 + ROWS * 4, COUNTS), COUNTS),
    "unnamed microseconds": (lines("{};{}", ROWS * 4000, MV), MV),
    "unix ms": ("timestamp,value\n" + lines("{},{}", 1_600_000_000_000 + ROWS * 4, MV), MV),
    "minutes": ("min\tCH1\n" + lines("{:.8f}\t{}", T_S / 60, MV), MV),
    "minus in brackets": ("t,ecg\n" + re.sub(r"-([\d.]+)", r"(\1)", lines("{},{}", T_S, MV)), MV),
    "rounded times": ("t,EKG\n" + lines("{:.2f},{}", T_S, MV), MV),
    "time of day": ("Zeit;EKG\n" + commas(lines("{};{}", time_of_day(T_S), MV)), MV),
    "decimal commas": ("Tiempo (s);ECG (mV)\n" + commas(lines("{};{}", T_S, MV)), MV),
    "the one that beats": ("t,a,b,c\n" + lines("{},{},{},{}", T_S, NOISE, PULSE, MV), MV),
    "a dead first lead": ("t,I,II\n" + lines("{},{},{}", T_S, NOISE, MV), MV),
    "beside its rate": ("t,ECG_Rate,ECG_Raw\n" + lines("{},68,{}", T_S, MV), MV),
    "rdsamp": (
        "'Elapsed time','MLII','V5'\n'hh:mm:ss.mmm','mV','mV'\n"
        + lines("'0:{:06.3f}',{},{}", T_S, MV, NOISE),
        MV,
    ),
    "a row of units that overrules a name": (
        "S_Timestamp\tS_ECG_LA-RA\t\nms\tmV\t\n" + lines("{:.12E}\t{}\t", 1.6e12 + ROWS * 4, MV),
        MV,
    ),
    "a declared rate": ("Filter: 50 Hz\nSampling frequency: 0.25 kHz\n" + lines("{}", MV), MV),
    "labchart": (
        "Interval=\t0.004 s\nChannelTitle=\tForce\tECG\nRange=\t10 V\t2 V\n"
        + lines("{}\t{}\t{}", T_S, NOISE, MV),
        MV,
    ),
    "biosppy": (
        "# Simple Text Format\n# Sampling Rate (Hz):= 250.00\n# Resolution:= 12\n"
        "# Labels:= EDA\tECG\n" + lines("{}\t{:.1f}", NOISE, COUNTS),
        COUNTS,
    ),
    "polar sensor logger": (
        "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n"
        + lines(
            "{};{};{};{}", time_of_day(T_S // 1), 6 * 10**17 + ROWS * 4 * 10**6, ROWS * 4.0, COUNTS
        ),
        COUNTS,
    ),
    "opensignals of two devices": (
        opensignals(["EDA", "ACC"], ["RAW", "ECGBIT"])
        + lines("{0}\t0\t500\t3\t{0}\t1\t512\t{1}\t", ROWS % 16, COUNTS),
        COUNTS,
    ),
    "apple watch in german": (
        apple("Messrate,250,000\xa0Hertz", 'Gerät,"Watch4,2"') + commas(lines("{}", MV * 1000)),
        MV * 1000,
    ),
    "apple watch in swedish": (
        apple('Samplingsfrekvens,"250 hertz"')
        + commas(lines('"{:.3f}"', MV * 1000 - 500)).replace("-", "−"),
        MV * 1000 - 500,
    ),
    "apple watch in japanese": (apple("サンプルレート,250ヘルツ") + lines("{}", MV), MV),
}


@pytest.mark.parametrize("name", TABLES)
def test_the_rate_and_the_ecg_are_found_with_no_flags(tmp_path, name):
    text, samples = TABLES[name]
    recording = read(save(tmp_path, text))
    assert (recording.kind, recording.fs_hz) == ("ecg", pytest.approx(250, rel=1e-5))
    np.testing.assert_allclose(recording.signal.read(), samples, atol=1e-9)


WITHOUT_RATE = {
    "mv": (lines("{}", MV), MV),
    "named": ("ECG\n" + lines("{}", COUNTS), COUNTS),
    "counts that could be ms": (lines("{}", COUNTS), COUNTS),
    "volts that could be seconds": (lines("{:.3f}", MV / 4 + 1), np.round(MV / 4 + 1, 3)),
    "two channels of counts": (lines("{},{}", COUNTS, 1023 - COUNTS), COUNTS),
    "numbered": ("sample,value\n" + lines("{},{}", ROWS, COUNTS), COUNTS),
    "a time that only counts": ("time,ecg\n" + lines("{},{}", ROWS, MV), MV),
    "decimal commas": (commas(lines("{}", MV)), MV),
    "beside a held interval": ("ecg,rr\n" + lines("{},{}", MV, 800 + ROWS // 200), MV),
    "one line": (" ".join(map(str, MV)), MV),
}


@pytest.mark.parametrize("name", WITHOUT_RATE)
def test_samples_with_no_rate_ask_for_it_and_are_never_intervals(tmp_path, name):
    text, samples = WITHOUT_RATE[name]
    with pytest.raises(AmbiguousInputError, match="--fs") as caught:
        read(save(tmp_path, text, "vfc32.adf"))
    assert caught.value.setting == "input.fs_hz"
    np.testing.assert_allclose(
        read(save(tmp_path, text), fs_hz=250).signal.read(), samples, atol=1e-3
    )


def test_counts_that_begin_with_loose_leads_are_not_intervals(tmp_path):
    counts = np.r_[np.rint(512 + 20 * noise(31_000)), np.tile(COUNTS, 12)]
    with pytest.raises(AmbiguousInputError, match="--fs"):
        read(save(tmp_path, lines("{:.0f}", counts)))


def test_the_users_rate_outranks_the_times_with_a_notice(tmp_path):
    recording = read(save(tmp_path, TABLES["seconds"][0]), fs_hz=500)
    assert recording.fs_hz == 500
    assert "give 250 Hz" in said(recording)


@pytest.mark.parametrize(
    "heading",
    [
        "time,PLETH\n",
        "Phone timestamp;channel 0;ambient\n",
    ],
)
def test_a_pulse_wave_alone_is_of_kind_pulse(tmp_path, heading):
    row = "{},{}" if "," in heading else "{};{};5"
    assert read(save(tmp_path, heading + lines(row, time_of_day(T_S), PULSE))).kind == "pulse"


def test_empaticas_pulse_wave(tmp_path):
    recording = read(save(tmp_path, "1551453301.00\n64.000000\n" + lines("{}", PULSE[::4])))
    assert (recording.kind, recording.fs_hz, recording.signal.n_samples) == ("pulse", 64, 1250)


def test_no_ecg_channel_lists_the_channels(tmp_path):
    with pytest.raises(InputError, match=r"no ECG channel.*1 EEG, 2 x"):
        read(save(tmp_path, "t,EEG,x\n" + lines("{},{},{}", T_S, NOISE, NOISE[::-1])))


@pytest.mark.parametrize(("wanted", "label"), [("b", "b"), ("B", "b"), ("1", "a"), ("3", "b")])
def test_a_channel_is_chosen_by_label_or_number(tmp_path, wanted, label):
    path = save(tmp_path, "t,a,b\n" + lines("{},{},{}", T_S, MV, NOISE))
    assert read(path, channel=wanted).signal.label == label


def _with_rows_lost(rows):
    expected = MV.copy()
    expected[rows] = np.nan
    return ~np.isnan(expected), expected


@pytest.mark.parametrize("lost", [slice(1000, 1001), slice(1000, 2500)])
def test_a_jump_in_the_times_is_a_gap(tmp_path, lost):
    kept, expected = _with_rows_lost(lost)
    recording = read(save(tmp_path, "time,ecg\n" + lines("{},{}", T_S[kept], MV[kept])))
    np.testing.assert_array_equal(recording.signal.read(), expected)
    assert (recording.fs_hz, "a gap of" in said(recording)) == (250, True)


def test_packets_that_share_a_stamp_are_evenly_spaced_and_a_lost_one_shows(tmp_path):
    kept, expected = _with_rows_lost(slice(2000, 2500))
    arrival_s = (ROWS // 50 + 1) * 0.2 + np.repeat(np.abs(noise(100)) / 10, 50)
    text = "time (s),ecg\n" + lines("{:.3f},{}", arrival_s[kept], MV[kept])
    signal = read(save(tmp_path, text)).signal
    assert signal.fs_hz == pytest.approx(250, rel=2e-3)
    assert np.isnan(signal.read()).sum() == pytest.approx(500, abs=10)
    np.testing.assert_array_equal(signal.read(0, 2001), expected[:2001])


def test_times_that_start_again_break_the_signal(tmp_path):
    samples = read(save(tmp_path, "time,ecg\n" + lines("{},{}", T_S, MV) * 2)).signal.read()
    np.testing.assert_array_equal(samples, np.r_[MV, np.nan, MV])


def test_a_rate_that_changes_is_reported(tmp_path):
    times_s = np.where(T_S < 10, T_S, 10 + (T_S - 10) * 1.2)
    assert "stray" in said(read(save(tmp_path, "time,ecg\n" + lines("{:.4f},{}", times_s, MV))))


def test_a_counter_that_skips_is_a_gap(tmp_path):
    kept, _ = _with_rows_lost(slice(1000, 1005))
    text = opensignals(["ECG"]) + lines("{}\t0\t{}\t", ROWS[kept] % 16, COUNTS[kept])
    signal = read(save(tmp_path, text)).signal
    np.testing.assert_array_equal(signal.read(), np.where(kept, COUNTS, np.nan))
    assert signal.full_scale == (0, 1023)


@pytest.mark.parametrize("cell", ["", "NaN", "-", "oops", "1,2"])
@pytest.mark.parametrize("timed", [True, False])
def test_a_missing_or_spoilt_sample_keeps_its_place(tmp_path, cell, timed):
    cells = [*MV[:700], cell, *MV[701:]]
    text = lines("{},{}", T_S, cells) if timed else lines("{},{}", NOISE, cells)
    recording = read(save(tmp_path, f"{'time' if timed else 'x'},ecg\n" + text), fs_hz=250)
    np.testing.assert_array_equal(recording.signal.read(), _with_rows_lost(700)[1])
    assert ("line 702" in said(recording)) == (cell in ("oops", "1,2"))


@pytest.mark.parametrize("row", ["{1}", "{0},{1}"])
def test_samples_may_begin_with_many_missing(tmp_path, row):
    samples = np.r_[np.full(3000, np.nan), MV]
    text = row.format("time", "ecg") + "\n" + lines(row, np.arange(len(samples)) / 250, samples)
    np.testing.assert_array_equal(read(save(tmp_path, text), fs_hz=250).signal.read(), samples)


def test_a_long_table_is_read_across_its_blocks(tmp_path):
    samples = np.tile(MV, 40)
    kept = np.arange(len(samples)) != 131_072
    text = "t,ecg\n" + lines("{:.3f},{}", np.flatnonzero(kept) / 250, samples[kept])
    signal = read(save(tmp_path, text)).signal
    np.testing.assert_array_equal(signal.read(), np.where(kept, samples, np.nan))
