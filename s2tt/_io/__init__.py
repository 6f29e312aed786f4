"""Readers and writers of audio, subtitles, lattices, results and messages."""
