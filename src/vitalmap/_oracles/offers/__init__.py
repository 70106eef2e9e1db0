"""Compiled steps on a catalogue, for callers that visit thousands of points."""
