"""What miners implement. See docs/plugins.md."""

import datetime
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, runtime_checkable

from s2tt._values.corpus import Corpus

__all__ = [
    "Collection",
    "Document",
    "LexiconJob",
    "LexiconMiner",
    "Mined",
    "Pivot",
    "SentenceJob",
    "SentenceMiner",
    "Text",
]

_Translate = Callable[[Sequence[str]], list[str]]
_Pairs = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Mined:
    """Two sentences or terms that translate each other. `evidence` is a passage, if any."""

    source: str
    target: str
    score: float
    evidence: str = ""


@dataclass(frozen=True)
class Document:
    name: str
    sentences: tuple[str, ...]
    date: datetime.date | None = None


@dataclass(frozen=True)
class Collection:
    language: str
    documents: Sequence[Document]


@dataclass(frozen=True, kw_only=True)
class Pivot:
    """A third language: `documents` in it, or a `bitext` from the source language into it."""

    into_target: _Translate
    from_target: _Translate
    documents: Collection | None = None
    bitext: _Pairs = ()


@dataclass(frozen=True, kw_only=True)
class SentenceJob:
    """The `checkpoints` folder survives a killed run, for the same job only."""

    source: Collection
    target: Collection
    checkpoints: Path
    dictionary: _Pairs = ()
    bitext: _Pairs = ()
    translate: _Translate | None = None
    pivot: Pivot | None = None


@runtime_checkable
class SentenceMiner(Protocol):
    def mine_sentences(self, job: SentenceJob) -> Iterable[Mined]: ...


@dataclass(frozen=True)
class Text:
    """Lower-case tokens, or lemmas if it was parsed.

    Each of `dependencies` is a token's place in the corpus, its head's, and their relation.
    """

    language: str
    corpus: Corpus
    dependencies: Sequence[tuple[int, int, str]] = ()


@dataclass(frozen=True, kw_only=True)
class LexiconJob:
    """Without `terms`, the miner chooses them. Each gets `count` translations at most."""

    source: Text
    target: Text
    dictionary: _Pairs
    terms: Sequence[str] = ()
    count: int = 1
    general: tuple[Text, Text] | None = None


@runtime_checkable
class LexiconMiner(Protocol):
    def mine_lexicon(self, job: LexiconJob) -> Iterable[Mined]:
        """Term by term, the best translation first."""
