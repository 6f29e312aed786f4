"""Choosing which audio track of a file to translate."""

from s2tt._config.schema import Config
from s2tt._io.audio.recording import Recording, Source


def open_recording(source: Source, config: Config) -> Recording:
    return Recording(source)
