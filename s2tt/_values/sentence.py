"""A translation beside its source, in the forms that features and checks need."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Self

from s2tt._base.text.tokens import tokenise
from s2tt._base.text.words import split_words
from s2tt._values.decoding import Decoding, Request
from s2tt._values.network import ConfusionNetwork, Slot
from s2tt._values.origins import origins_of


@dataclass(frozen=True)
class Tokens:
    """Lower-case tokens. Each word has a span of them, whose longest is its head."""

    tokens: list[str]
    spans: list[range]
    heads: list[int]

    @classmethod
    def of(cls, words: list[str], language: str) -> Self:
        parts = [tokenise(word.lower(), language) or [word] for word in words]
        tokens = [token for part in parts for token in part]
        spans = [range(*ends) for ends in pairwise(accumulate(map(len, parts), initial=0))]
        heads = [max(span, key=lambda n: sum(map(str.isalnum, tokens[n]))) for span in spans]
        return cls(tokens, spans, heads)

    @property
    def head_tokens(self) -> list[str]:
        return [self.tokens[head] for head in self.heads]


@dataclass(frozen=True)
class Sentence:
    request: Request
    decoding: Decoding

    @classmethod
    def from_texts(
        cls, source: str, translation: str, source_language: str, target_language: str
    ) -> Self:
        network = ConfusionNetwork.from_words(split_words(source))
        request = Request(
            network=network, source_language=source_language, target_language=target_language
        )
        return cls(request, Decoding(translation))

    @cached_property
    def words(self) -> list[str]:
        return self.decoding.words

    @cached_property
    def source_words(self) -> list[str]:
        """The recogniser's best path."""
        return [word for word in self._path if word]

    @cached_property
    def slots(self) -> list[Slot]:
        """The slot of each source word."""
        return [s for s, word in zip(self.request.network.slots, self._path, strict=True) if word]

    @cached_property
    def origins(self) -> list[int]:
        """For each word, the index of the source word that it most likely stands for."""
        return origins_of(self.source_words, self.decoding)

    @cached_property
    def _path(self) -> tuple[str, ...]:
        return self.request.network.best.words

    @cached_property
    def _source(self) -> Tokens:
        return Tokens.of(self.source_words, self.request.source_language)

    @cached_property
    def _target(self) -> Tokens:
        return Tokens.of(self.words, self.request.target_language)
