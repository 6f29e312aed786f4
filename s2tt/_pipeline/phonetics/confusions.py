"""The phoneme confusion matrix of a recogniser, and its estimation."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from pydantic import TypeAdapter
from rapidfuzz.distance import Levenshtein

from s2tt._base.array_folders import read_manifest, reading
from s2tt._base.atomic import atomic_write
from s2tt._base.text.words import bare_text
from s2tt._pipeline.phonetics.dictionary import Dictionary, Sound

NONE = ""
_FORMAT = "s2tt phoneme confusions"
_MOST_WORDS = 20_000


@dataclass(frozen=True)
class Confusions:
    """`matrix[p][q]` is the probability that q was said where p was heard. Either may be NONE.

    `h` is the share of a wrong word's phonemes that are right. `words` counts common words.
    """

    matrix: dict[str, dict[str, float]]
    h: float
    words: dict[str, int]

    @classmethod
    def load(cls, path: Path) -> Self:
        content = read_manifest(path, _FORMAT)
        with reading(path):
            return TypeAdapter(cls).validate_python(content)

    def save(self, path: Path) -> None:
        with atomic_write(path) as file:
            json.dump({"format": _FORMAT, "version": 1, **asdict(self)}, file, ensure_ascii=False)

    def widened(self, phoneme: str, confidence: float) -> dict[str, float]:
        """What may have been said for a phoneme of a word that is right with `confidence`."""
        others = {q: p for q, p in self.matrix.get(phoneme, {}).items() if q != phoneme and p > 0}
        wrong, total = (1 - confidence) * (1 - self.h) * bool(others), sum(others.values())
        return {phoneme: 1 - wrong} | {q: wrong * p / total for q, p in others.items()}


def estimate(
    pairs: Sequence[tuple[str, str]], dictionary: Dictionary, text: Iterable[str] = ()
) -> Confusions:
    """From pairs of what was heard and what was said."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    of_wrong_words = Counter[bool]()
    for sides in pairs:
        heard, said = (
            [w for w in bare_text(side).split() if dictionary.pronounce(w)] for side in sides
        )
        wrong = {e.src_pos for e in Levenshtein.editops(heard, said) if e.tag != "insert"}
        owned = [(n, p) for n, word in enumerate(heard) for p in dictionary.pronounce(word)[0]]
        phonemes = [phoneme for _, phoneme in owned]
        truth, meant = _closest_reading(said, phonemes, dictionary), list(phonemes)
        counts[NONE][NONE] += len(phonemes)
        for edit in Levenshtein.editops(phonemes, truth):
            if edit.tag == "insert":
                counts[NONE][truth[edit.dest_pos]] += 1
            else:
                meant[edit.src_pos] = truth[edit.dest_pos] if edit.tag == "replace" else NONE
        for (word, phoneme), actual in zip(owned, meant, strict=True):
            counts[phoneme][actual] += 1
            of_wrong_words[phoneme == actual] += word in wrong
    matrix = {
        p: {q: round(n / row.total(), 5) for q, n in row.items() if n} for p, row in counts.items()
    }
    words = Counter(
        w for line in (*(said for _, said in pairs), *text) for w in bare_text(line).split()
    )
    h = (of_wrong_words[True] + 0.5) / (of_wrong_words.total() + 1)
    return Confusions(matrix, round(h, 3), dict(words.most_common(_MOST_WORDS)))


def _closest_reading(words: list[str], heard: list[str], dictionary: Dictionary) -> list[str]:
    """Each word in the pronunciation that best fits what was heard."""
    chosen = [dictionary.pronounce(word)[0] for word in words]

    def distance(place: int, sound: Sound) -> int:
        reading = (*chosen[:place], sound, *chosen[place + 1 :])
        return Levenshtein.distance(heard, [phoneme for part in reading for phoneme in part])

    for place, word in enumerate(words):
        if len(variants := dictionary.pronounce(word)) > 1:
            chosen[place] = min((distance(place, sound), sound) for sound in variants)[1]
    return [phoneme for sound in chosen for phoneme in sound]
