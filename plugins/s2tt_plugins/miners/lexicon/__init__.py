"""Translations of terms from two monolingual corpora. docs/mining.md describes the methods."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from s2tt import hookimpl
from s2tt.interfaces import Context, Options, Plugin
from s2tt.mining import LexiconMiner

Association = Literal["likelihood", "odds", "mutual"]


class LexiconOptions(Options):
    method: Literal[
        "learned", "direct", "metasearch", "q-align", "lsa", "pca", "ica", "glica", "fusion"
    ] = "learned"
    min_score: float = Field(0.0, ge=0)
    min_count: int = Field(5, ge=1)
    most_terms: int = Field(2000, ge=1)
    spelling: bool = True
    window: int = Field(7, ge=3, le=51)
    contexts: Literal["merged", "mixed", "window", "dependency"] = "merged"
    association: Association = "likelihood"
    similarity: Literal["jaccard", "cosine"] = "jaccard"
    counts: Literal[
        "observed",
        "add-one",
        "good-turing",
        "jelinek-mercer",
        "katz",
        "kneser-ney",
        "regression",
        "increase",
        "mean",
        "max",
    ] = "observed"


def _load(options: LexiconOptions, context: Context) -> LexiconMiner:
    from s2tt_plugins.miners.lexicon.miner import Miner

    return Miner(options, context)


@hookimpl
def s2tt_miners() -> Iterator[Plugin[LexiconMiner]]:
    yield Plugin(
        name="lexicon",
        summary="Ranks translations by their contexts, spelling and frequency",
        load=_load,
        options=LexiconOptions,
    )
