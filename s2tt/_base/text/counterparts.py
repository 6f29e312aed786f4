"""Word alignment between two versions of a text, by edit distance."""

from collections.abc import Sequence

from rapidfuzz.distance import Levenshtein

from s2tt._base.text.words import word_key


def counterparts(old: Sequence[str], new: Sequence[str]) -> list[tuple[int, bool]]:
    """For each new word, the old one in whose place it stands, and whether it is that word."""
    found: list[tuple[int, bool]] = []
    steps = Levenshtein.opcodes([word_key(w) for w in old], [word_key(w) for w in new]).as_list()
    for kind, first, _, other, other_stop in steps:
        for offset in range(other_stop - other):
            place = first if kind == "insert" else first + offset
            found.append((min(place, len(old) - 1), kind == "equal"))
    return found
