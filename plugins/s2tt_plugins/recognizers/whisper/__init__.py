"""Whisper, whose n-best list becomes the confusion network."""

from collections.abc import Iterator

from pydantic import Field

from s2tt import hookimpl
from s2tt.interfaces import Context, Options, Plugin, Recognizer
from s2tt_plugins.recognizers.whisper.sizes import model_uses


class WhisperOptions(Options):
    model: str = Field("auto", min_length=1)
    second_model: str = Field("auto", min_length=1)
    beam_size: int = Field(3, ge=1, le=32)
    temperature: float = Field(2.0, gt=0)
    use_previous_text: bool = True
    short_window: bool = True
    min_window_s: float = Field(15.0, ge=6, le=30)


def _load(options: WhisperOptions, context: Context) -> Recognizer:
    from s2tt_plugins.recognizers.whisper.recognizer import WhisperRecognizer

    return WhisperRecognizer(options, context)


@hookimpl
def s2tt_recognizers() -> Iterator[Plugin[Recognizer]]:
    yield Plugin(
        name="whisper",
        summary="Whisper on CTranslate2: 99 languages, with punctuation",
        load=_load,
        options=WhisperOptions,
        models=lambda options: model_uses(options.model, options.second_model),
    )
