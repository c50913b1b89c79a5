"""A file is read as what it shows itself to be. In doubt it is asked about, or not acceptable."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vfctui
from benchmarks import reading as benchmark
from tests.formats.reading import (
    ENDS_S,
    RR_MS,
    ecg_counts,
    ecg_mv,
    is_recording,
    lines,
    noise,
    read,
    said,
    save,
    time_of_day,
    unfiltered,
)
from tests.formats.test_damage import EDITS, damaged, try_everything
from vfctui.engine.settings import resolve
from vfctui.engine.simulator import Simulation
from vfctui.errors import AmbiguousInputError, InputError
from vfctui.formats.registry import read_recording

MS, TIMES_S = RR_MS.astype(int), np.r_[0, ENDS_S]
PLAIN, NUMBERS = lines("{}", MS), range(1, len(MS) + 1)
COUNTS, MV = ecg_counts(), np.round(ecg_mv(), 3)
T_S = np.arange(len(MV)) / 250
STAMPS = [str(stamp)[11:] for stamp in time_of_day(T_S)]
PULSE = Simulation(duration_s=20, fs_hz=250).pulse.read()
PEAKS = np.rint(TIMES_S * 500).astype(int)
TICKS = np.rint(RR_MS * 0.256).astype(int)


def spoilers(recording):
    return [notice.code for notice in recording.notices if notice.spoils]


def read_as(preset, path):
    chosen = resolve({"preset": preset})
    return read_recording(path, chosen.input, chosen.heart)


def physiozoo(kind, unit):
    return (
        "---\nMammal: human\nFs: 500\nIntegration_level: electrocardiogram\n\nChannels:\n\n"
        f"  - type: {kind}\n    name: interval\n    unit: {unit}\n    enable: yes\n\n---\n\n"
    )


def labchart(titles, rows, day=43831.5, step_s=0.004):
    return (
        f"Interval=\t{step_s} s\nExcelDateTime=\t{day:.12e}\t01/01/20 12:00:00\n"
        f"TimeFormat=\tStartOfBlock\nDateFormat=\t\nChannelTitle=\t{titles}\nRange=\t10 V\n{rows}"
    )


def among(rows, other, every=250):
    return "".join(row + other * (not n % every) for n, row in enumerate(rows.splitlines(True), 1))


@pytest.mark.parametrize(("fs_hz", "hum"), [(54, 0), (100, 25), (250, 60), (1000, 60)])
@pytest.mark.parametrize("between", ["\n", " "])
def test_a_converters_counts_ask_for_their_rate(tmp_path, fs_hz, hum, between):
    ecg = np.interp(np.arange(20 * fs_hz) / fs_hz, T_S, ecg_mv())
    mains = hum * np.sin(2 * np.pi * 60 * np.arange(len(ecg)) / fs_hz)
    counts = np.rint(512 + 150 * ecg + mains + 25 * noise(len(ecg))).astype(int)
    path = save(tmp_path, between.join(map(str, counts)))
    with pytest.raises(AmbiguousInputError, match="--fs") as caught:
        read(path)
    assert "--unit" in caught.value.message
    assert read(path, fs_hz=fs_hz).signal.read().tolist() == counts.tolist()


def test_the_counts_of_a_loose_lead_are_no_intervals(tmp_path):
    counts = np.clip(np.rint(600 + 3000 * np.repeat(noise(300), 4)), 0, 1023)
    with pytest.raises(AmbiguousInputError, match="--fs"):
        read(save(tmp_path, lines("{:.0f}", counts)))


PLOTTED = {
    "one name": lines("ECG:{}", COUNTS),
    "teleplot": lines(">ecg: {}", COUNTS),
    "an unknown name": lines("sensor = {}", COUNTS),
    "beside the rate": lines("Signal:{},BPM:71", COUNTS),
    "among the rate": among(lines("ECG:{}", COUNTS), "BPM:71\n"),
}


@pytest.mark.parametrize("name", PLOTTED)
def test_the_lines_of_a_serial_plotter_are_samples(tmp_path, name):
    path = save(tmp_path, PLOTTED[name])
    with pytest.raises(AmbiguousInputError, match="--fs"):
        read(path)
    assert read(path, fs_hz=250).signal.read().tolist() == COUNTS.tolist()


SHIMMER = '"sep=\t"\nS_Timestamp_Unix_CAL\tS_ECG_EMG_Status1_CAL\tS_ECG_LA-RA_24BIT_CAL\t\n'
TIMED_SAMPLES = {
    "a serial monitor": lines("{} -> {}", STAMPS, COUNTS),
    "a serial monitor with names": lines("{} -> ECG:{}", STAMPS, COUNTS),
    "mixed streams": "timestamp,source,value\n"
    + among(lines("{},ECG,{}", STAMPS, COUNTS), "09:00:01,Heart Rate,67\n"),
    "mixed streams, the kind first": among(lines("ecg;{};{}", STAMPS, COUNTS), "hr;09:00:01;67\n"),
    "mixed streams, the kind last": among(lines("{},{},ECG", COUNTS, STAMPS), "67,09:00:01,HR\n"),
    "shimmer": SHIMMER
    + "ms\tno_units\tmV\t\n"
    + lines("{:.14E}\t128.0\t{}\t", 1.6e12 + 1000 * T_S, COUNTS),
    "labchart with comments": labchart(
        "ECG", lines("{}\t{}", T_S, COUNTS).replace("\n2.004\t", "\t#* stands up, 2 \n2.004\t")
    ),
    "labchart with no times": labchart("ECG", lines("{}", COUNTS)),
    "physiozoo": physiozoo("electrography", "mV").replace("500", "250") + lines("{}", COUNTS),
}


@pytest.mark.parametrize("name", TIMED_SAMPLES)
def test_samples_are_found_among_what_else_a_log_holds(tmp_path, name):
    recording = read(save(tmp_path, TIMED_SAMPLES[name]))
    assert (recording.kind, recording.fs_hz) == ("ecg", pytest.approx(250, rel=1e-5))
    assert (recording.signal.read().tolist(), spoilers(recording)) == (COUNTS.tolist(), [])


def test_a_stream_is_chosen_by_its_name(tmp_path):
    rows = among(lines("{},ECG,{}", STAMPS, COUNTS), "09:00:01,RR,810\n", 200)
    assert "not those of RR" in said(read(save(tmp_path, rows)))
    assert read(save(tmp_path, rows), channel="rr").beats.rr_ms.tolist() == [810] * 25


@pytest.mark.parametrize("row", ["{}\t{}", "{1}"])
def test_the_time_between_labcharts_blocks_is_a_gap(tmp_path, row):
    rows = lines(row, T_S, COUNTS)
    text = labchart("ECG", rows) + labchart("ECG", rows, day=43831.5 + 30 / 86_400)
    recording = read(save(tmp_path, text))
    assert recording.format == "labchart"
    np.testing.assert_array_equal(recording.signal.read(), np.r_[COUNTS, [np.nan] * 2500, COUNTS])


def test_labcharts_blocks_of_two_rates_are_not_joined(tmp_path):
    rows = lines("{}", COUNTS)
    with pytest.raises(InputError, match="blocks differ in their sampling rate"):
        read(save(tmp_path, labchart("ECG", rows) + labchart("ECG", rows, step_s=0.001)))


@pytest.mark.parametrize("width_s", [0.004, 0.08, 0.4])
@pytest.mark.parametrize("titles", ["Trigger\tFlow", "Channel 1\tChannel 2"])
def test_a_trigger_and_a_breath_are_no_heartbeats(tmp_path, titles, width_s):
    trigger = 3 + (np.arange(len(T_S)) % 200 < width_s * 250) + noise(len(T_S)) / 100
    rows = lines("{}\t{:.3f}\t{:.3f}", T_S, trigger, np.sin(1.5 * T_S))
    with pytest.raises(AmbiguousInputError, match=r"no ECG channel.*1 .*, 2 "):
        read(save(tmp_path, labchart(titles, rows)))


@pytest.mark.parametrize(("heading", "wave"), [("value", np.sin(7 * T_S)), ("EMG", MV)])
def test_a_doubtful_channel_spoils_until_it_is_chosen(tmp_path, heading, wave):
    path = save(tmp_path, f"time,{heading}\n" + lines("{},{:.3f}", T_S, wave))
    assert spoilers(read(path)) == ["channel_doubt"]
    assert spoilers(read(path, channel="1")) == []


@pytest.mark.parametrize("options", [{}, {"channel": "amplitude"}])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_pulse_is_known_by_its_shape(tmp_path, sign, options):
    text = "time,amplitude\n" + lines("{},{:.0f}", T_S[::5], 500 + sign * 80 * PULSE[::5])
    recording = read(save(tmp_path, text), **options)
    assert (recording.kind, spoilers(recording)) == ("pulse", [])


def test_a_cameras_red_is_a_pulse(tmp_path):
    frames_ms = np.rint(np.arange(580) * 1000 / 29 + 10 * noise(580))
    red = 248 - np.interp(frames_ms / 1000, T_S, PULSE)
    text = "time,R,G,B\n" + lines("{:.0f},{:.3f},0.0,{:.3f}", frames_ms, red, noise(580) + 1)
    recording = read(save(tmp_path, text))
    assert (recording.kind, recording.signal.label) == ("pulse", "R")
    assert recording.fs_hz == pytest.approx(29, rel=1e-3)


def test_sample_numbers_are_not_acceptable_until_a_flag_settles_them(tmp_path):
    path = save(tmp_path, lines("{}", PEAKS))
    quality = vfctui.analyze(path).quality
    assert not quality.acceptable
    assert "--fs" in quality.reasons[0]
    assert spoilers(read(path, unit="ms")) == spoilers(read(path, fs_hz=500)) == []
    np.testing.assert_allclose(read(path, fs_hz=500).beats.rr_ms, RR_MS, atol=2)


def test_whole_beat_times_of_a_likely_rate_are_acceptable(tmp_path):
    assert vfctui.analyze(save(tmp_path, lines("{:.0f}", TIMES_S * 1000))).quality.acceptable
    assert spoilers(read_as("mouse", save(tmp_path, lines("{:.0f}", TIMES_S * 110)))) == []


@pytest.mark.parametrize(("preset", "share"), [("mouse", 0.1), ("rat", 0.16), ("rabbit", 0.24)])
@pytest.mark.parametrize("per_ms", [1, 0.001])
def test_an_animals_intervals_open_under_its_preset(tmp_path, preset, share, per_ms):
    recording = read_as(preset, save(tmp_path, lines("{:.6f}", RR_MS * share * per_ms)))
    np.testing.assert_allclose(recording.beats.rr_ms, RR_MS * share)
    assert recording.notices == ()


def test_a_rats_heart_rate_is_not_its_intervals(tmp_path):
    with pytest.raises(InputError, match="heart rate in beats a minute"):
        read_as("rat", save(tmp_path, lines("{:.0f}", 60_000 / (RR_MS * 0.17))))


# Each with the ms to which it is exact.
ONE_SERIES = {
    "physiozoo's peaks": (physiozoo("peak", "index") + lines("{}", PEAKS), 2),
    "physiozoo's intervals": (physiozoo("interval", "second") + lines("{}", MS / 1000), 0),
    "peaks under a rate": ("# Fs: 500\n" + lines("{}", PEAKS), 2),
    "hexoskin": (
        "time [s],RR_interval [s/256](/api/datatype/18/)\n3.0,0\n"
        + lines("{},{}", 3 + np.cumsum(TICKS) / 256, TICKS),
        2,
    ),
    "hexoskin, the time in ticks too": (
        "time [s/256],RR_interval [s/256](/api/datatype/18/)\n"
        + lines("{},{}", 256 * 1_600_000_000 + np.cumsum(TICKS), TICKS),
        2,
    ),
    "ticks that the clock shows": ("t (s),RR\n" + lines("{},{}", np.cumsum(TICKS) / 256, TICKS), 2),
    "facts above": ("Sujeto;S01\nEdad;34\n" + lines("{};{}", NUMBERS, MS), 0),
    "a name above": ("Patient,Ana Ruiz\n" + lines("{},{}", NUMBERS, MS), 0),
    "one subject's column": ("Paciente;RR\n" + lines("P1;{}", MS), 0),
    "phases": ("phase,rr\n" + lines("{},{}", np.repeat(["rest", "tilt"], 100), MS), 0),
    "a comma in the clock": (
        "".join(f"{str(stamp)[11:]}\n" for stamp in time_of_day(TIMES_S)).replace(".", ","),
        0,
    ),
    "a named footer": ("RR;\n" + lines("{};", MS) + ";\n950,3;media\n85,2;DE\n", 0),
    "a footer under notes": ("RR,note\n" + lines("{},", MS) + "950,Mean\n", 0),
    "a bare footer": (PLAIN + f"\n{MS.mean():.1f}\n{MS.std(ddof=1):.1f}\n", 0),
    "named on each line": (lines("RR = {}", MS), 0),
    "running indices": ("rr,rmssd,sdnn\n" + lines("{},{},{}", MS, 40 + ENDS_S, 60 + ENDS_S), 0),
}


@pytest.mark.parametrize("name", ONE_SERIES)
def test_what_a_file_declares_or_shows_gives_its_intervals(tmp_path, name):
    text, within_ms = ONE_SERIES[name]
    recording = read(save(tmp_path, text))
    np.testing.assert_allclose(unfiltered(recording).rr_ms, RR_MS, atol=within_ms + 1e-3)
    assert spoilers(recording) == []


TWICE, TWICE_S = np.repeat(MS, 2), np.repeat(np.ceil(ENDS_S), 2)
BY_TWO = TWICE + np.tile([0, 2], len(MS))


@pytest.mark.parametrize(
    "text",
    [
        lines("{}", TWICE),
        "timestamp,rr\n" + lines("{:.0f},{}", 1.6e9 + TWICE_S, BY_TWO),
        "t,rr\n" + lines("{:.0f},{}", TWICE_S, BY_TWO),
    ],
    ids=["exactly", "by two devices", "with times of no unit"],
)
@pytest.mark.parametrize("options", [{}, {"unit": "ms"}])
def test_intervals_that_were_logged_twice_are_not_acceptable(tmp_path, text, options):
    assert spoilers(read(save(tmp_path, text), **options)) == ["repeated_intervals"]


FIRST, SECOND = lines("{}", MS[:100]), lines("{}", MS[100:] - 200)
TWO_PEOPLE = {
    "a column": "Paciente;RR\n" + lines("P{};{}", np.arange(200) // 100, MS),
    "a column of ids": "id,rr\n" + lines("{},{}", 7 + np.arange(200) // 100, MS),
    "codes with no heading": lines("S0{}\t{}", np.arange(200) // 100, MS),
    "stacked": f"Sujeto 1\n{FIRST}\nSujeto 2\n{SECOND}",
    "stacked under comments": f"# Name: Ana\n{FIRST}# Name: Luz\n{SECOND}",
    "stacked under codes": f"P01\n{FIRST}P02\n{SECOND}",
    "far down": "subject,rr\n" + lines("A,{}", MS) * 160 + lines("B,{}", MS) * 10,
}


@pytest.mark.parametrize("name", TWO_PEOPLE)
def test_two_people_are_never_joined(tmp_path, name):
    with pytest.raises(InputError, match="several subjects"):
        read(save(tmp_path, TWO_PEOPLE[name]))


@pytest.mark.parametrize("note", ["# subject coughed", "Sujeto 1"])
def test_a_note_or_a_repeated_title_is_no_second_person(tmp_path, note):
    assert len(read(save(tmp_path, f"Sujeto 1\n{FIRST}{note}\n{SECOND}")).beats) == 201


DAYS, SCATTER = time_of_day(np.arange(25) * 86_400), 30 + 50 * noise(50).reshape(2, 25)


@pytest.mark.parametrize(
    "text",
    [
        "Member,Datetime,HRV,lnRmssd,Nn50,Pnn50,HR\n" + lines("A,{},59,3.7,29,13.9,56", DAYS),
        "date,RR,rmssd\n" + lines("{},{},30", DAYS, MS[:25]),
        "RR,rmssd,sdnn\n" + lines("{},{:.1f},{:.1f}", MS[:25], *SCATTER),
    ],
    ids=["daily", "daily with the mean interval", "a row a person"],
)
def test_a_table_of_results_is_refused_as_one(tmp_path, text):
    with pytest.raises(InputError, match="table of subjects or results"):
        read(save(tmp_path, text))


@pytest.mark.parametrize(
    "text",
    [
        "a = 1\n",
        "[band]\nlow = 0.4\nhigh = 0.9\n",
        "".join(f"limit_{chr(97 + n % 26)}{chr(97 + n // 26)} = {800 + n}\n" for n in range(60)),
        "#!/bin/sh\nsleep 1\nexit 2\n",
        "To do\nCall the lab about room\n812\nand ask for the key\n",
    ],
    ids=range(5),
)
def test_text_that_happens_to_hold_numbers_is_no_recording(tmp_path, text):
    path = save(tmp_path, text, "some.thing")
    with pytest.raises(InputError):
        read(path)
    assert not is_recording(path)


DAMAGED = {
    **{name: TIMED_SAMPLES[name][:4000] for name in ("mixed streams", "shimmer", "physiozoo")},
    **{
        name: ONE_SERIES[name][0][:900] for name in ("physiozoo's peaks", "hexoskin", "facts above")
    },
    "plotter": lines("{} -> ECG:{},BPM:71", STAMPS[:150], COUNTS[:150]),
    "labchart": labchart("ECG", lines("{}\t{}\t#* a", T_S[:40], MV[:40])) * 2,
    "counts": lines("{}", COUNTS[:2000:4]),
    "unnamed pulse": lines("{},{:.2f}", T_S[:2000:8], PULSE[:2000:8]),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", DAMAGED)
@settings(max_examples=15)
@given(edits=EDITS, share=st.one_of(st.just(1.0), st.floats(0, 1)))
def test_damage_gives_a_result_or_our_error(tmp_path_factory, name, edits, share):
    content = damaged(DAMAGED[name].encode(), edits, share)
    try_everything(save(tmp_path_factory.getbasetemp(), content, "damaged.txt"))


def test_real_waves_are_never_acceptable_intervals_and_real_intervals_never_refused(data):
    random = np.random.default_rng(0)
    waves = islice(benchmark.waves(data, 1, 1, random), 0, None, 2)
    series = (case for case in islice(benchmark.series(data, 1, 1, random), 300) if case.are_ms)
    counts = benchmark.tally([*waves, *series])
    assert {"ECG as counts", "pulse as counts"} < counts.keys()
    for kind, count in counts.items():
        assert not count["misread" if "counts" in kind else "asked or refused"], kind


BEAT = np.arange(1500)
MADE_UP = {
    "a slow sine": 800 + 40 * np.sin(BEAT / 8),
    "a sine at 0.1 Hz": 800 + 40 * np.sin(BEAT / 2),
    "two sines in noise": 800 + 40 * np.sin(BEAT / 7) + 20 * np.sin(BEAT * 1.3) + 2 * noise(1500),
    "two values": np.resize([800.0, 810], 20_000),
    "every 30th beat early": 800.0 - 250 * (BEAT % 30 == 0) + 250 * (BEAT % 30 == 1),
    "every 50th beat missed": (800 + 20 * np.sin(BEAT * 0.4 * np.pi)) * (1 + (BEAT % 50 == 0)),
}


@pytest.mark.parametrize("kind", MADE_UP)
def test_made_up_intervals_are_not_taken_for_a_wave(tmp_path, kind):
    recording = read(save(tmp_path, lines("{:.3f}", MADE_UP[kind])))
    assert recording.beats.rr_ms == pytest.approx(MADE_UP[kind], abs=1e-3)
    assert not any(notice.spoils for notice in recording.notices)
