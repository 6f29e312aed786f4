"""Cue layout and the output formats."""
