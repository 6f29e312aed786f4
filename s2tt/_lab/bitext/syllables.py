"""Words of several syllables, in a script such as Vietnamese that puts spaces between all."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

from s2tt._base.text.files import read_lines
from s2tt._values.corpus import Corpus

INDUCED = "induce"
"""The name of the word list that is drawn from the text itself."""

_LONGEST_WORD = 5
_FEWEST_OCCURRENCES = 3
_LEAST_COHESION = 0.25
Words = frozenset[tuple[str, ...]]


def word_list(name: str, sentences: Iterable[Sequence[str]]) -> Words:
    """A file has one word a line. Induced words are syllable bigrams that often co-occur."""
    if name != INDUCED:
        lines = read_lines(Path(name).expanduser())
        return frozenset(tuple(line.lower().replace("_", " ").split()) for line in lines)
    singles, pairs = Counter[str](), Counter[tuple[str, str]]()
    for sentence in sentences:
        singles.update(map(str.lower, sentence))
        pairs.update(pairwise(map(str.lower, sentence)))
    return frozenset(
        (a, b)
        for (a, b), count in pairs.items()
        if count >= max(_FEWEST_OCCURRENCES, _LEAST_COHESION * min(singles[a], singles[b]))
        and (a + b).isalpha()
    )


def join_syllables(syllables: Sequence[str], words: Words) -> list[str]:
    """By longest match. A word's syllables have spaces between them."""
    lower, units, first = [syllable.lower() for syllable in syllables], [], 0
    while first < len(syllables):
        sizes = range(min(_LONGEST_WORD, len(syllables) - first), 1, -1)
        size = next((n for n in sizes if tuple(lower[first : first + n]) in words), 1)
        units.append(" ".join(syllables[first : first + size]))
        first += size
    return units


def segment_corpus(corpus: Corpus, name: str) -> Corpus:
    words = word_list(name, corpus)
    return Corpus.from_sentences(join_syllables(sentence, words) for sentence in corpus)
