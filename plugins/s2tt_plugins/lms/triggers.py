"""Monolingual triggers: a word is likelier when words that go with it came before, however far."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import Field

from s2tt import hookimpl
from s2tt._base.array_folders import open_folder, reading, save_folder
from s2tt._lab.bitext.files import LONGEST_SENTENCE
from s2tt.interfaces import Options, Plugin
from s2tt.training import Bitext, Corpus, LanguageModel, LanguageModelKind, WordScore

_FORMAT = "s2tt trigger model"


class TriggerOptions(Options):
    triggers: int = Field(20, ge=1)
    weight: float = Field(0.3, ge=0, lt=1)


class TriggerModel:
    """Word frequencies mixed with the earlier words' triggers. A triggered word has order 2."""

    def __init__(self, folder: Path, weight: float) -> None:
        stored, self._weight = open_folder(folder, _FORMAT), weight
        with reading(folder):
            self._ids = {word: index for index, word in enumerate(stored["words"])}
            self._unigrams, self._starts = stored["unigrams"], stored["starts"]
            self._triggered, self._shares = stored["triggered"], stored["shares"]

    def score(self, words: Sequence[str]) -> list[WordScore]:
        end, unknown = len(self._ids), len(self._ids) + 1
        boosts: dict[int, float] = {}
        scores, voters = [], 0
        for word in (*(self._ids.get(word.lower(), unknown) for word in words), end):
            probability = float(self._unigrams[word])
            if voters:
                probability += self._weight * (boosts.get(word, 0.0) / voters - probability)
            scores.append(WordScore(math.log(probability), (word != unknown) + (word in boosts)))
            span = slice(*self._starts[word : word + 2]) if word < end else slice(0)
            for other, share in zip(self._triggered[span], self._shares[span], strict=True):
                boosts[other] = boosts.get(other, 0.0) + share
            voters += bool(len(self._shares[span]))
        return scores


@dataclass(frozen=True)
class Triggers:
    options: TriggerOptions

    def train(self, corpus: Corpus, destination: Path) -> None:
        from s2tt_plugins._alignment.pairs import index_pairs
        from s2tt_plugins._alignment.triggers import among_best, mutual_information

        text = corpus.mapped(str.lower)
        short = text.emptied(text.lengths > LONGEST_SENTENCE)
        pairs = index_pairs(Bitext(short, short))
        information = mutual_information(pairs) * (pairs.sources != pairs.targets)
        best = among_best(information, pairs.sources, self.options.triggers)
        given, size = pairs.sources[best], len(text.words)
        counts = np.append(np.bincount(text.tokens, minlength=size), [len(text), 0]) + 1
        arrays = {
            "unigrams": counts / counts.sum(),
            "starts": np.searchsorted(given, np.arange(size + 1)),
            "triggered": pairs.targets[best],
            "shares": information[best] / np.bincount(given, information[best])[given],
        }
        save_folder(destination, _FORMAT, arrays, words=text.words)

    def open(self, path: Path) -> LanguageModel:
        return TriggerModel(path, self.options.weight)


@hookimpl
def s2tt_language_models() -> Iterator[Plugin[LanguageModelKind]]:
    yield Plugin(
        name="triggers",
        summary="Words that call for each other anywhere in a sentence",
        load=lambda options, _: Triggers(options),
        options=TriggerOptions,
    )
