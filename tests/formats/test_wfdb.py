"""WFDB records and annotations read as the wfdb package reads them."""

import numpy as np
import pytest
import wfdb

from tests.formats.reading import is_recording, read, said, save
from tests.support import posix_only
from vfctui.engine.model.beats import Label
from vfctui.errors import AmbiguousInputError, InputError
from vfctui.formats.companions import files_of


def record(folder, header, name="r", size=6000):
    """Any bytes are valid samples, so random ones try every bit of a format."""
    rng = np.random.default_rng(size)
    for file in {line.split()[0] for line in header.split("\n")[1:] if ".dat" in line}:
        (folder / file).write_bytes(rng.bytes(size))
    return save(folder, header + "\n", f"{name}.hea")


def assert_same_as_wfdb(path):
    ours = read(path, channel="1").signals
    theirs = wfdb.rdrecord(str(path.with_suffix("")), smooth_frames=False)
    assert [signal.label for signal in ours] == theirs.sig_name
    for signal, expected in zip(ours, theirs.e_p_signal, strict=True):
        np.testing.assert_allclose(signal.read(), expected)
        np.testing.assert_allclose(signal.read(101, 206), expected[101:206])


@pytest.mark.parametrize("number", [16, 24, 32, 61, 80, 160, 212, 310, 311])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_every_sample_format(tmp_path, number, count):
    signals = [f"r.dat {number} 100.5(-7)/uV 0 0 0 0 0 lead {n}" for n in range(count)]
    path = record(tmp_path, "\n".join([f"r {count} 250 498", *signals]))
    if number == 311:  # wfdb does not mask the two bits that the format leaves unused
        (np.fromfile(tmp_path / "r.dat", "<u4") & 2**30 - 1).tofile(tmp_path / "r.dat")
    assert_same_as_wfdb(path)


def test_format_8_sums_its_differences(tmp_path):
    path = record(
        tmp_path, "r 2 250\nr.dat 8 1 10 0 5 0 0 a\nr.dat 8 2 10 0 -9 0 0 b", size=300_000
    )
    steps = np.fromfile(tmp_path / "r.dat", np.int8)[1::2]
    signal = read(path, channel="b").signal
    np.testing.assert_array_equal(signal.read(140_000), (np.cumsum(steps)[140_000:] - 9) / 2)


def test_flac_compressed_signals(tmp_path):
    digital = np.random.default_rng(0).integers(-999, 999, (500, 2))
    common = {"adc_gain": [200] * 2, "baseline": [3] * 2, "write_dir": str(tmp_path)}
    wfdb.wrsamp("r", 250, ["mV"] * 2, ["I", "II"], d_signal=digital, fmt=["516"] * 2, **common)
    assert_same_as_wfdb(tmp_path / "r.hea")


@pytest.mark.parametrize(
    "signals",
    [
        "a.dat 16 200 16 0 0 0 0 I\nb.dat 212 200 12 0 0 0 0 II\nb.dat 212 200 12 0 0 0 0 V",
        "r.dat 16x4 200 16 0 0 0 0 I\nr.dat 16 200 16 0 0 0 0 II\nr.dat 16x2 9 16 0 0 0 0 V",
        "r.dat 212x2 200 12 0 0 0 0 I\nr.dat 212 200 12 0 0 0 0 II\nr.dat 212x3 9 12 0 0 0 0 V",
        "r.dat 16+24 200 16 0 0 0 0 I\nr.dat 16+24 200 16 0 0 0 0 II\nr.dat 16+24 9 16 7 0 0 0 V",
        "r.dat 16 200 16 0 0 0 0 I\nr.dat 16:3 200 16 0 0 0 0 II\nr.dat 16 200 16 0 0 0 0 V",
    ],
    ids=["several files", "samples per frame", "packed frames", "byte offset", "skew"],
)
def test_layouts(tmp_path, signals):
    size = 2400 if ":" in signals else 6000
    assert_same_as_wfdb(record(tmp_path, "r 3 125/1000(0) 400 10:00:00\n" + signals, size=size))


def test_segments_join_on_one_clock(tmp_path):
    record(tmp_path, "r_layout 2 250 0\n~ 0 200 16 0 0 0 0 II\n~ 0 200 16 0 0 0 0 V", "r_layout")
    record(tmp_path, "r_0001 1 250 300\nr_0001.dat 16 200 16 0 0 0 0 II", "r_0001")
    both = "r_0002.dat 80 50 8 0 0 0 0 V\nr_0002.dat 80 50 8 0 0 0 0 II"
    record(tmp_path, "r_0002 2 250 200\n" + both, "r_0002")
    path = record(tmp_path, "r/4 2 250 600\nr_layout 0\nr_0001 300\n~ 100\nr_0002 200")
    expected = wfdb.rdrecord(str(tmp_path / "r")).p_signal
    for signal, column in zip(read(path, channel="II").signals, expected.T, strict=True):
        np.testing.assert_allclose(signal.read(), column)
        np.testing.assert_allclose(signal.read(350, 450), column[350:450])
    assert list(filter(is_recording, tmp_path.iterdir())) == [path]
    assert tmp_path / "r_0002.dat" in files_of(path)


@pytest.mark.parametrize("name", ["mitdb/115", "multisignal/v102s", "nstdb/118e00"])
def test_real_records(data, name):
    assert_same_as_wfdb(data / f"{name}.hea")
    for signal in read(data / f"{name}.dat").signals:
        samples, (low, high) = signal.read(), signal.full_scale
        assert low - 1e-9 <= np.nanmin(samples) <= np.nanmax(samples) <= high + 1e-9


def test_a_header_that_overstates_the_length(tmp_path):
    recording = read(record(tmp_path, "r 1 250 999999999999\nr.dat 16"))
    assert (recording.signal.n_samples, "cut off" in said(recording)) == (3000, True)


@pytest.mark.parametrize(
    "name", ["../x.dat", "{outside}/x.dat", "..\\x.dat", pytest.param("link.dat", marks=posix_only)]
)
def test_a_header_cannot_point_outside_its_folder(tmp_path, name):
    (tmp_path / "in").mkdir()
    outside = save(tmp_path, bytes(6000), "x.dat")
    if name == "link.dat":
        (tmp_path / "in/link.dat").symlink_to(outside)
    header = f"r 1 250\n{name.format(outside=tmp_path)} 16\n"
    with pytest.raises(InputError, match="outside its folder"):
        read(save(tmp_path / "in", header, "r.hea"))


def test_a_missing_signal_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"needs the file 'r\.dat'"):
        read(save(tmp_path, "r 1 250\nr.dat 16\n", "r.hea"))


def annotate(folder, **more):
    samples, symbols = np.array([10, 100, 388, 500, 600, 2400]), ["+", "N", "V", "~", "N", "A"]
    notes = ["(N", "", "", "", "odd", ""]
    wfdb.wrann("r", "atr", samples, symbols, aux_note=notes, write_dir=str(folder), **more)
    return folder / "r.atr"


def test_annotations_give_labelled_beats(tmp_path):
    beats = read(annotate(tmp_path, fs=360, chan=np.array([0, 1, 0, 1, 1, 0]))).beats
    np.testing.assert_allclose(beats.times_s * 360, [0, 288, 500, 2300])
    assert (beats.codes.tolist(), beats.labelled) == ([Label.NORMAL, Label.ECTOPIC] * 2, True)


def test_annotations_take_their_rate_from_the_header_or_ask(tmp_path):
    path = annotate(tmp_path)
    with pytest.raises(AmbiguousInputError, match="--fs"):
        read(path)
    assert read(path, fs_hz=360).beats.rr_ms[0] == 800
    save(tmp_path, "r 0 288\n", "r.hea")
    assert read(path).beats.rr_ms[0] == 1000


def test_real_annotations(data):
    theirs = wfdb.rdann(str(data / "mitdb/207"), "atr")
    samples = theirs.sample[np.isin(theirs.symbol, list("NLRBAaJSVrFejnE/fQ?"))]
    times_s = read(data / "mitdb/207.atr").beats.times_s
    np.testing.assert_allclose(times_s * 360, samples - samples[0])
