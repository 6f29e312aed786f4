"""A phrase-based translator that is trained from a bitext and searches whole lattices."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from pydantic import Field

from s2tt import hookimpl
from s2tt._config.schema import Symmetrisation
from s2tt.interfaces import Context, Decoder, ModelUse, Options, Plugin
from s2tt.toolkit import Paths

MANIFEST = "model.json"
FORMAT = "s2tt phrase model"


class TrainingOptions(Options):
    symmetrisation: Symmetrisation = "grow-diag-final-and"
    extraction: Literal["standard", "weighted"] = "standard"
    longest_phrase: int = Field(5, ge=1, le=10)
    smoothing: bool = True
    translations: int = Field(20, ge=1, le=1000)
    monolingual: Paths = ()
    lm: str = ""
    tables: Paths = ()
    words: str = ""
    tuning_rounds: int = Field(8, ge=1, le=100)


class PhraseOptions(Options):
    model: str = ""
    beam_size: int = Field(400, ge=1, le=100_000)
    distortion_limit: int = Field(6, ge=0, le=100)
    lattice_beam: float = Field(6.0, gt=0)
    nbest: int = Field(20, ge=1, le=1000)
    phonetic: bool = False
    training: TrainingOptions = Field(default_factory=TrainingOptions)


def _load(options: PhraseOptions, context: Context) -> Decoder:
    from s2tt_plugins.decoders.phrase.decoder import PhraseDecoder

    return PhraseDecoder(options, context)


def _languages(options: PhraseOptions) -> tuple[str, str] | None:
    try:
        content = json.loads((Path(options.model).expanduser() / MANIFEST).read_bytes())
        pair = str(content["source_language"]), str(content["target_language"])
        return pair if options.model and content["format"] == FORMAT else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


@hookimpl
def s2tt_decoders() -> Iterator[Plugin[Decoder]]:
    yield Plugin(
        name="phrase",
        summary="Your own model from `s2tt train translator`, searching the whole lattice",
        load=_load,
        options=PhraseOptions,
        models=lambda options: [ModelUse(options.model, "translation")] if options.model else [],
        languages=_languages,
    )
