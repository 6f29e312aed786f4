"""Sentence pairs from comparable documents. docs/mining.md describes the methods."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from s2tt import hookimpl
from s2tt.interfaces import Context, Options, Plugin
from s2tt.mining import SentenceMiner
from s2tt_plugins._ct2.multilingual import ENCODER


class SentenceOptions(Options):
    method: Literal["learned", "overlap", "lexicon", "cognates", "length", "encoder"] = "learned"
    min_score: float = Field(0.0, ge=0, le=1)
    rounds: int = Field(5, ge=1, le=50)
    days: int = Field(2, ge=0)
    words: str = ""
    use_encoder: bool = False
    encoder: str = ENCODER.name


def _load(options: SentenceOptions, context: Context) -> SentenceMiner:
    from s2tt_plugins.miners.sentences.miner import Miner

    return Miner(options, context)


@hookimpl
def s2tt_miners() -> Iterator[Plugin[SentenceMiner]]:
    yield Plugin(
        name="sentences",
        summary="Pairs documents, aligns their sentences, and learns from what it finds",
        load=_load,
        options=SentenceOptions,
    )
