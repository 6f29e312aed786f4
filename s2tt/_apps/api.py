"""The Python interface."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from s2tt._config.loading import load_config
from s2tt._io.audio.recording import Source
from s2tt._io.result_file import read_segments
from s2tt._modes.recording import translate_stream
from s2tt._modes.tracks import open_recording
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.gap import Gap
from s2tt._values.segment import Segment

log = logging.getLogger(__name__)


class Translator:
    """Loads the models once, for any number of recordings.

    Arguments beat `S2TT_*` variables, which beat the `config` file. `settings` takes any key of
    config.toml, dotted: `{"recognizers.whisper.model": "openai/whisper-small"}`. A wrong setting
    or an unavailable model raises ConfigurationError.
    """

    def __init__(
        self,
        *,
        source_language: str | None = None,
        target_language: str | None = None,
        settings: Mapping[str, Any] | None = None,
        config: str | os.PathLike[str] | None = None,
    ) -> None:
        languages = {"from": source_language, "to": target_language}
        given = {key: value for key, value in languages.items() if value is not None}
        loaded = load_config(config, {**(settings or {}), **given})
        self._pipeline = Pipeline(loaded)
        self._pipeline.prepare(loaded.source_language, loaded.target_language)

    def translate(
        self, audio: Source, *, on_gap: Callable[[Gap], object] | None = None
    ) -> Iterator[Segment]:
        """Yield the segments of a path or an open binary file as they become ready.

        Time that could not be translated goes to `on_gap`, or else to the log as a warning.
        Audio of which nothing can be read raises InputError.
        """
        with open_recording(audio, self._pipeline.config) as recording:
            name, gaps = recording.name, recording.gaps
            for event in translate_stream(self._pipeline, recording, name, damage=gaps):
                if isinstance(event, Segment):
                    yield event
                elif on_gap:
                    on_gap(event)
                else:
                    log.warning("%s: %s", name, event)


def translate(
    audio: Source, *, source_language: str | None = None, target_language: str | None = None
) -> Iterator[Segment]:
    """Translate one recording. For several, keep a `Translator`."""
    translator = Translator(source_language=source_language, target_language=target_language)
    return translator.translate(audio)


def read_result(path: str | os.PathLike[str]) -> list[Segment]:
    """The segments of a file written by `s2tt translate --format json`."""
    return read_segments(Path(path))
