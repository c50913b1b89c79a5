"""Pulse and respiration: their spectra, their coherence with the intervals, the breathing rate."""
