"""A pretrained neural translator, made to weigh the recogniser's alternatives."""

from collections.abc import Iterator

from pydantic import Field, field_validator

from s2tt import hookimpl
from s2tt.interfaces import Context, Decoder, ModelUse, Options, Plugin
from s2tt.toolkit import language_pair


class NeuralOptions(Options):
    model: str = ""
    models: dict[str, str] = Field(default_factory=dict)
    beam_size: int = Field(4, ge=1, le=32)
    max_hypotheses: int = Field(3, ge=1, le=64)
    min_doubt: float = Field(0.1, ge=0, le=1)

    @field_validator("models")
    @classmethod
    def _normalise_pairs(cls, models: dict[str, str]) -> dict[str, str]:
        return {language_pair(pair): model for pair, model in models.items()}


def _load(options: NeuralOptions, context: Context) -> Decoder:
    from s2tt_plugins.decoders.neural.decoder import NeuralDecoder

    return NeuralDecoder(options, context)


def _models(options: NeuralOptions) -> Iterator[ModelUse]:
    if options.model:
        yield ModelUse(options.model, "translation of every pair")
        return
    for name in dict.fromkeys(options.models.values()):
        pairs = ", ".join(pair for pair, model in options.models.items() if model == name)
        yield ModelUse(name, f"translation: {pairs}")


@hookimpl
def s2tt_decoders() -> Iterator[Plugin[Decoder]]:
    yield Plugin(
        name="neural",
        summary="T5, Marian or M2M100/NLLB, with minimum Bayes risk over the network",
        load=_load,
        options=NeuralOptions,
        models=_models,
    )
