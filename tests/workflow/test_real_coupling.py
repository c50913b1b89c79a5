"""Pulse and respiration in two recordings from intensive care."""

import numpy as np
import pytest

from vfctui.engine.detection.pulse import detect_pulses
from vfctui.engine.model.catalogue_coupling import COUPLING_INDICES
from vfctui.workflow.analysis import analyse
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options


def analysed(path, overrides=None):
    return analyse(open_document(path, Options(overrides=overrides or {})))


@pytest.mark.parametrize("belt", ["auto", "none"])
def test_the_breathing_rate_is_that_of_the_marked_breaths(data, belt):
    marks = np.genfromtxt(data / "multisignal/bidmc_01_Breaths.csv", delimiter=",", skip_header=1)
    marked_hz = 125 / np.nanmean(np.diff(marks[:, 0]))
    found = analysed(data / "multisignal/bidmc_01_Signals.csv", {"channels.respiration": belt})
    assert found.indices["breathing_rate"].value == pytest.approx(marked_hz, abs=0.02)
    assert any("from the ECG" in notice for notice in found.notices) == (belt == "none")


def test_a_real_pulse_follows_the_heart_and_the_breath(data):
    found = analysed(data / "multisignal/bidmc_01_Signals.csv")
    pleth = next(signal for signal in found.recording.signals if signal.label == "PLETH")
    pulses = detect_pulses(pleth)
    assert len(pulses) == pytest.approx(len(found.beats), rel=0.02)
    assert np.median(pulses.rr_ms) == pytest.approx(np.median(found.nn.rr_ms), rel=0.01)
    assert found.indices["coherence_pulse_respiration_hf"].value > 0.5


def test_missing_and_overflowed_samples_still_give_three_spectra_and_coherences(data):
    found = analysed(data / "multisignal/v102s.hea")
    assert set(found.measures.spectra) == {"rr", "pulse", "respiration"}
    assert len(found.measures.coherences) == 3
    assert [each.key for each in COUPLING_INDICES if found.indices[each.key].value is None] == []
    pulses = detect_pulses(found.recording.signals[2])
    assert np.median(pulses.rr_ms) == pytest.approx(np.median(found.nn.rr_ms), rel=0.01)


def test_the_rate_is_found_where_the_overflowing_belt_is_clear(data):
    found = analysed(data / "multisignal/v102s.hea", {"segment.duration_s": 80})
    # A plot of the channel shows 13 or 14 breaths from 0.5 to 78 s (model-labelled).
    assert found.indices["breathing_rate"].value == pytest.approx(13.5 / 77.5, abs=0.025)
