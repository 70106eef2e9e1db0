"""What `--quantity`, `--at-most`, `--fills` and `--needs` make of a catalogue."""
