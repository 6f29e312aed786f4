"""A translation model on CTranslate2, for one pair of languages."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import ctranslate2
import numpy as np

from s2tt.interfaces import Context
from s2tt_plugins._ct2.pool import model_arguments, shared_pool
from s2tt_plugins.decoders.neural.language_tags import LanguageTags
from s2tt_plugins.decoders.neural.pieces import attended, pieces_of_words
from s2tt_plugins.decoders.neural.subwords import SentencePieces, Subwords
from s2tt_plugins.decoders.neural.unknown import HOLE, UnknownFiller

_END = "</s>"
_SPARE_PIECES = 12
_LENGTHS = (24, 40, 64, 96)
_PIECES_A_BATCH = 4096
_PIECES_OUT_FOR_ONE_IN = 3
_MIN_CONTINUATION_PROBABILITY = 0.003


@dataclass(frozen=True)
class Candidate:
    text: str
    pieces: tuple[str, ...]
    log_probability: float
    source: str = ""
    attention: Sequence[Sequence[float]] = ()


class Ct2Translator:
    """The loaded network, which several pairs may share."""

    def __init__(self, folder: Path, context: Context) -> None:
        self.translator = ctranslate2.Translator(str(folder), **model_arguments(context))
        self._pool = shared_pool(context.threads)
        self.vocabulary = _source_vocabulary(folder)
        settings = folder / "config.json"
        self.adds_end = settings.is_file() and json.loads(settings.read_bytes()).get(
            "add_source_eos", False
        )

    def search(
        self, sources: list[list[str]], forced: list[str], beam_size: int, allow_unknown: bool
    ) -> Sequence[Any]:
        longest = max(map(len, sources))
        length = next((length for length in _LENGTHS if length >= longest), longest)
        kind, most = (
            (self, length, beam_size, allow_unknown, *forced),
            _PIECES_A_BATCH // (length * beam_size),
        )
        work = partial(self._search, length, forced, beam_size, allow_unknown)
        return self._pool.run_batched(kind, work, sources, most)

    def score(self, sources: list[list[str]], target: list[str]) -> Any:
        targets = [target] * len(sources)
        return self._pool.run(self.translator.score_batch, sources, targets, is_urgent=True)

    def _search(
        self,
        length: int,
        forced: list[str],
        beam_size: int,
        allow_unknown: bool,
        sources: list[list[str]],
    ) -> Any:
        """int8 results depend on the padded length.

        A dummy row, which ends at once, fixes that length, so output does not depend on the batch.
        """
        return self.translator.translate_batch(
            [*sources, [_END] * length],
            target_prefix=[*[forced] * len(sources), [_END]],
            beam_size=beam_size,
            num_hypotheses=beam_size,
            max_decoding_length=len(forced) + _SPARE_PIECES + _PIECES_OUT_FOR_ONE_IN * length,
            disable_unk=not allow_unknown,
            return_scores=True,
            return_attention=True,
        )[:-1]


@dataclass(frozen=True)
class PairModel:
    weights: Ct2Translator
    language_tags: LanguageTags
    source_subwords: Subwords
    target_subwords: Subwords
    ends_source: bool
    filler: UnknownFiller

    def translate(
        self, sources: Sequence[str], beam_size: int, opening: str = ""
    ) -> list[list[Candidate]]:
        """For each source, its `beam_size` best translations that begin with `opening`."""
        can_fill = isinstance(self.target_subwords, SentencePieces)
        beams = self._search(sources, beam_size, opening, allow_unknown=can_fill)
        return [
            beam or self._search([source], beam_size, opening, allow_unknown=False)[0]
            for source, beam in zip(sources, beams, strict=True)
        ]

    def _search(
        self, sources: Sequence[str], beam_size: int, opening: str, allow_unknown: bool
    ) -> list[list[Candidate]]:
        """If unknown pieces are allowed, a candidate in which one cannot be filled is dropped."""
        batch = [self._source_pieces(source) for source in sources]
        tags = list(self.language_tags.target_tags)
        forced = tags + (self.target_subwords.encode(opening) if opening else [])
        results, skip = self.weights.search(batch, forced, beam_size, allow_unknown), len(tags)
        return [
            [
                Candidate(
                    text, tuple(pieces[skip:]), score * (len(pieces) + 1), source, attention[skip:]
                )
                for pieces, score, attention in zip(
                    r.hypotheses, r.scores, r.attention, strict=True
                )
                if (text := self._text(pieces[skip:], f"{opening} {source}", allow_unknown))
                is not None
            ]
            for source, r in zip(sources, results, strict=True)
        ]

    def continuations(self, source: str, opening: str, count: int) -> list[str]:
        """Translations that begin with `opening`, and each go on with a different piece."""
        tags = list(self.language_tags.target_tags)
        forced = tags + (self.target_subwords.encode(opening) if opening else [])
        pieces = self._source_pieces(source)
        (result,) = self.weights.translator.translate_batch(
            [pieces],
            target_prefix=[forced] if forced else None,
            beam_size=1,
            num_hypotheses=count,
            return_alternatives=True,
            min_alternative_expansion_prob=_MIN_CONTINUATION_PROBABILITY,
            max_decoding_length=len(forced) + _SPARE_PIECES + _PIECES_OUT_FOR_ONE_IN * len(pieces),
            disable_unk=True,
        )
        return [
            text for own in result.hypotheses if (text := self._text(own[len(tags) :], opening))
        ]

    def links(self, chosen: Candidate) -> tuple[tuple[int, int], ...]:
        """For each word, the source word that the model attended to most."""
        own = self.source_subwords.encode(chosen.source)
        stop = len(self._source_pieces(chosen.source)) - self.ends_source
        attention = np.array(chosen.attention, ndmin=2)[:, max(0, stop - len(own)) : stop]
        if attention.shape != (len(chosen.pieces), len(own)):
            return ()
        # In a batch, CTranslate2 gives the first step the attention of another sentence.
        attention[0] = 0
        return attended(attention, chosen.text, chosen.pieces, chosen.source, own)

    def word_probabilities(self, sources: Sequence[str], chosen: Candidate) -> list[list[float]]:
        """For each source, the probability that it gives to each word of `chosen`."""
        tags = self.language_tags.target_tags
        results = self.weights.score(
            list(map(self._source_pieces, sources)), [*tags, *chosen.pieces]
        )
        owned = pieces_of_words(chosen.text, chosen.pieces)
        return [
            [math.exp(sum(scores[i] for i in pieces if i < len(scores))) for pieces in owned]
            for scores in (result.log_probs[len(tags) :] for result in results)
        ]

    def _source_pieces(self, text: str) -> list[str]:
        pieces = self.source_subwords.encode(self.language_tags.instruction + text)
        return [*self.language_tags.source_tags, *pieces, *[_END] * self.ends_source]

    def _text(self, pieces: list[str], source: str, is_strict: bool = False) -> str | None:
        text = self.target_subwords.decode(pieces)
        filled = self.filler.fill(text, source, self.source_subwords.lacks)
        if filled is None and is_strict:
            return None
        return " ".join((filled or text.replace(HOLE, "")).split())


def _source_vocabulary(folder: Path) -> frozenset[str]:
    for side in ("shared", "source"):
        if (file := folder / f"{side}_vocabulary.json").is_file():
            return frozenset(json.loads(file.read_bytes()))
        if (file := folder / f"{side}_vocabulary.txt").is_file():
            return frozenset(file.read_text("utf-8").split("\n"))
    raise ValueError("it has no vocabulary")
