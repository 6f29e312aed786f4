"""Writes the characters that a model's vocabulary lacks, where it gives its unknown piece.

T5 has no "ë", "œ" or "Ä", but it knows where they go: "No<unk>l". The characters come from the
source if it has the word, and otherwise from the commonest word of the language that fits.
"""

import re
from collections.abc import Callable
from functools import cached_property
from itertools import groupby

from rapidfuzz.distance import Indel

from s2tt.toolkit import ends_sentence, word_list

HOLE = "\ue000"
"""Stands for the unknown piece. It is a private-use character, which no vocabulary has."""

_WORD = re.compile(rf"(?:[^\W\d_]|{HOLE})+")
_LETTERS = [char for char in map(chr, range(0xC0, 0x530)) if char.islower()]
_SAME_WORD = 0.75
_STEM = 5
_AS_LISTED = str.maketrans("şţ", "șț")


class UnknownFiller:
    def __init__(self, lacks: Callable[[str], bool], language: str) -> None:
        self._lacks, self._language = lacks, language

    def fill(self, text: str, source: str, source_lacks: Callable[[str], bool]) -> str | None:
        """None if a hole remains."""
        if HOLE not in text:
            return text
        unused = _words_with_holes(source, lambda char: source_lacks(char) or self._lacks(char))
        known = list(unused)

        def filled(match: re.Match[str]) -> str:
            word, before = match[0], text[: match.start()].split()
            if HOLE not in word:
                return word
            for pool in (unused, known):
                if found := _closest(word, pool):
                    unused[:] = [entry for entry in unused if entry is not found]
                    return found[1]
            return self._from_word_list(word, not before or ends_sentence(before[-1])) or word

        result = _WORD.sub(filled, text)
        return None if HOLE in result else result

    def _from_word_list(self, word: str, begins_sentence: bool) -> str | None:
        words, (inner, initial) = word_list(self._language), self._missing
        parts = word.split(HOLE)
        if not words or (word == HOLE and not begins_sentence):
            return None
        is_capitals = word.isupper() and len(word) > 2
        classes = [
            initial if is_capitals or not (n or parts[0]) else inner for n in range(len(parts) - 1)
        ]
        if not all(classes):
            return None
        # A compound may be in no list, but its first part is.
        for last, ending in ((parts[-1], ""), (parts[-1][:_STEM], ".*" * (len(parts[-1]) > _STEM))):
            known = [
                re.escape(
                    p.casefold().translate(_AS_LISTED) if self._language == "ro" else p.casefold()
                )
                for p in (*parts[:-1], last)
            ]
            pattern = "".join(f"{part}([{own}])" for part, own in zip(known, classes, strict=False))
            if match := words.first_match(pattern + known[-1] + ending):
                letters = list(match.groups())
                if not parts[0] and (begins_sentence or not self._lacks(letters[0])):
                    letters[0] = letters[0].upper()
                whole = "".join(map("".join, zip(parts, [*letters, ""], strict=True)))
                return whole.upper() if is_capitals else whole
        return None

    @cached_property
    def _missing(self) -> tuple[str, str]:
        """The small letters that are lacking, and those that are lacking in either case."""
        inner = "".join(filter(self._lacks, _LETTERS))
        capitals = (c for c in _LETTERS if len(c.upper()) == 1 and self._lacks(c.upper()))
        return inner, inner + "".join(capitals)


def _words_with_holes(text: str, lacks: Callable[[str], bool]) -> list[tuple[str, str]]:
    """Each word that has a lacking character: as the model saw it, and as it is."""
    found = []
    for is_word, group in groupby(text, lambda c: not c.isspace() and (c.isalpha() or lacks(c))):
        chars = "".join(group)
        if is_word and any(map(lacks, chars)):
            seen = (HOLE if is_hole else "".join(run) for is_hole, run in groupby(chars, lacks))
            found.append(("".join(seen), chars))
    return found


def _closest(word: str, pool: list[tuple[str, str]]) -> tuple[str, str] | None:
    def similarity(entry: tuple[str, str]) -> float:
        return float(Indel.normalized_similarity(word.lower(), entry[0].lower()))

    best = max(pool, key=similarity, default=None)
    return best if best and similarity(best) >= _SAME_WORD else None
