"""Vosk: Kaldi models that stream, at a fraction of Whisper's cost."""

from collections.abc import Iterator

from pydantic import Field

from s2tt import hookimpl
from s2tt.interfaces import Context, ModelUse, Options, Plugin, Recognizer
from s2tt.toolkit import require_package

BUILT_IN = {
    "en": "vosk-model-small-en-us-0.15",
    "fr": "vosk-model-small-fr-0.22",
    "es": "vosk-model-small-es-0.42",
}


class VoskOptions(Options):
    model: str = ""
    alternatives: int = Field(10, ge=1, le=100)
    temperature: float = Field(1.5, gt=0)
    lattice_beam: float = Field(6.0, ge=0, le=20)
    site: str = Field("https://alphacephei.com/vosk/models", pattern="^https?://")


def _load(options: VoskOptions, context: Context) -> Recognizer:
    require_package("vosk", "this recogniser", "on Windows on Arm, it needs the x64 Python")
    from s2tt_plugins.recognizers.vosk.recognizer import VoskRecognizer

    return VoskRecognizer(options, context)


def _models(options: VoskOptions) -> list[ModelUse]:
    if options.model:
        return [ModelUse(options.model, "speech recognition")]
    return [ModelUse(name, f"speech recognition: {code}") for code, name in BUILT_IN.items()]


@hookimpl
def s2tt_recognizers() -> Iterator[Plugin[Recognizer]]:
    yield Plugin(
        name="vosk",
        summary="Vosk: streaming and light, one model a language",
        load=_load,
        options=VoskOptions,
        models=_models,
    )
