"""Rooms: one speaker, many viewers, and the text of the talk."""
