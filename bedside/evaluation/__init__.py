"""Scoring the monitor against reference labels. Only this package may read annotations."""
