"""Phonetic matching of transcript spans against terms, by keys made from their spelling.

Names are in no pronouncing dictionary, so both sides are reduced by the same rough rules.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from rapidfuzz.distance import Indel
from rapidfuzz.process import cdist

from s2tt._base.text.words import ends_sentence, join_words, split_words

_RULES = (
    ("ph", "f"),
    ("e?au", "o"),
    ("ou|oo", "u"),
    ("ee|ea|y", "i"),
    ("t?s?ch|sh|cci", "š"),
    ("c(?=[ei])|z", "s"),
    ("ck|qu?|c", "k"),
    ("x", "ks"),
    ("gu(?=[ei])", "g"),
    ("h", ""),
    (r"(?<=..[^aeiou])e$", ""),
    (r"(.)\1+", r"\1"),
)
_BROAD = str.maketrans("eioubdgvwmj", "aaaaptkffnš")
_EDGES = re.compile(r"(\W*(?:[dlDL]['’])?)(.*?)((?:['’]s)?\W*)", re.DOTALL)
_SPARE_WORDS = 2
_FEWEST_SOUNDS = 3


@dataclass(frozen=True)
class SoundMatch:
    """The words from `first` up to `stop` sound like `term`, with a `similarity` from 0 to 1."""

    first: int
    stop: int
    term: str
    similarity: float


def edges_of(text: str) -> tuple[str, str, str]:
    """What stands before a name, the name, and what stands after it."""
    before, name, after = _EDGES.fullmatch(text).groups()  # type: ignore[union-attr]
    return before, name, after


def letters_of(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.lower())))


@lru_cache(maxsize=4096)
def _keys(text: str) -> tuple[str, str]:
    """A narrow transcription, and one in which like sounds are the same."""
    narrow = letters_of(text)
    for pattern, sound in _RULES:
        narrow = re.sub(pattern, sound, narrow)
    return narrow, re.sub(r"(.)\1+", r"\1", narrow.translate(_BROAD))


class SoundIndex:
    def __init__(self, terms: Sequence[str]) -> None:
        keys = {term: _keys(edges_of(term)[1]) for term in terms}
        self._terms = [term for term in terms if len(keys[term][0]) >= _FEWEST_SOUNDS]
        self._keys = [[keys[term][kind] for term in self._terms] for kind in (0, 1)]
        self._sizes = np.array([len(split_words(term.replace("-", " "))) for term in self._terms])

    def matches(self, words: Sequence[str], least: float) -> list[SoundMatch]:
        """The most similar term for each span, the best matches first."""
        if not self._terms or not words:
            return []
        longest = self._sizes.max() + _SPARE_WORDS
        spans = [
            (first, stop)
            for first in range(len(words))
            for stop in range(first + 1, min(len(words), first + longest) + 1)
            if not any(map(ends_sentence, words[first : stop - 1]))
        ]
        span_keys = zip(
            *(_keys(edges_of(join_words(words[a:b]))[1]) for a, b in spans), strict=True
        )
        narrow, broad = (
            cdist(these, those, scorer=Indel.normalized_similarity)
            for these, those in zip(span_keys, self._keys, strict=True)
        )
        sizes = np.array([stop - first for first, stop in spans])
        similarities = (narrow + broad) / 2 * (sizes[:, None] <= self._sizes + _SPARE_WORDS)
        found = (
            SoundMatch(*span, self._terms[term], float(row[term]))
            for span, row, term in zip(
                spans, similarities, similarities.argmax(axis=1), strict=True
            )
            if row[term] >= least
        )
        return sorted(
            found, key=lambda match: (-round(match.similarity, 4), match.stop - match.first)
        )


sound_index = lru_cache(maxsize=8)(SoundIndex)
