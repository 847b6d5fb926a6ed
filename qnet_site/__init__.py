"""Settings, URLs and the command line: wiring, no logic."""
