"""The Python interface."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from s2tt._config.loading import load_config
from s2tt._io.audio.recording import Recording, Source
from s2tt._io.result_file import read_segments
from s2tt._modes.recording import translate_stream
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.segment import Segment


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

    def translate(self, audio: Source) -> Iterator[Segment]:
        """Yield the segments of a path or an open binary file as they become ready.

        Unreadable audio raises InputError, after the segments that came before the fault.
        """
        with Recording(audio) as recording:
            yield from translate_stream(self._pipeline, recording, recording.name)


def translate(
    audio: Source, *, source_language: str | None = None, target_language: str | None = None
) -> Iterator[Segment]:
    """Translate one recording. For several, keep a `Translator`."""
    translator = Translator(source_language=source_language, target_language=target_language)
    return translator.translate(audio)


def read_result(path: str | os.PathLike[str]) -> list[Segment]:
    """The segments of a file written by `s2tt translate --format json`."""
    return read_segments(Path(path))
