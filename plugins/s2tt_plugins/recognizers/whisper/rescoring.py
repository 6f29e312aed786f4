"""Rescores an n-best list against non-words, which Whisper spells where it is unsure."""

import re
from dataclasses import replace

from s2tt.toolkit import WordList, word_key, word_list
from s2tt_plugins.recognizers.whisper.engine import NBestEntry

_NON_WORD_COST = 2.5
_SHORTEST_WORD = 4
# Experts coin words by affixes, which no list has.
_ENGLISH_DERIVED = re.compile(
    r"(?:un|non|re|pre|sub|multi|over|under)?(.{5,}?)(?:e?s|e?d|ing|ly|ness)?"
)


def rescore(nbest: list[NBestEntry], language: str, terms: tuple[str, ...]) -> list[NBestEntry]:
    """A word with a capital may be a name, and costs nothing. Nor does a glossary's term."""
    sets = [{word_key(word) for word in entry.words if word.islower()} for entry in nbest]
    disputed = set.union(*sets) - set.intersection(*sets) - set(map(word_key, terms))
    disputed = {word for word in disputed if word.isalpha() and len(word) >= _SHORTEST_WORD}
    if not disputed or not (words := word_list(language)):
        return nbest
    unknown = {word for word in disputed if not _is_word(word, words, language)}
    rescored = (
        replace(entry, log_probability=entry.log_probability - _NON_WORD_COST * len(own & unknown))
        for entry, own in zip(nbest, sets, strict=True)
    )
    return (
        sorted(rescored, key=lambda e: -e.log_probability / max(1, len(e.tokens)))
        if unknown
        else nbest
    )


def _is_word(word: str, words: WordList, language: str) -> bool:
    derived = _ENGLISH_DERIVED.fullmatch(word) if language == "en" else None
    stems = (derived[1], f"{derived[1]}e") if derived else ()
    return any(map(words.zipf, (word, *stems)))
