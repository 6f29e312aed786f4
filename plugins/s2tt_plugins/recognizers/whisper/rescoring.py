"""Rescores an n-best list against non-words, which Whisper spells where it is unsure."""

from dataclasses import replace

from s2tt.toolkit import word_key, word_list
from s2tt_plugins.recognizers.whisper.engine import NBestEntry

_NON_WORD_COST = 2.5
_SHORTEST_WORD = 4


def rescore(nbest: list[NBestEntry], language: str, terms: tuple[str, ...]) -> list[NBestEntry]:
    """A word with a capital may be a name, and costs nothing. Nor does a glossary's term."""
    sets = [{word_key(word) for word in entry.words if word.islower()} for entry in nbest]
    disputed = set.union(*sets) - set.intersection(*sets) - set(map(word_key, terms))
    disputed = {word for word in disputed if word.isalpha() and len(word) >= _SHORTEST_WORD}
    if not disputed or not (words := word_list(language)):
        return nbest
    unknown = {word for word in disputed if not words.zipf(word)}
    rescored = (
        replace(entry, log_probability=entry.log_probability - _NON_WORD_COST * len(own & unknown))
        for entry, own in zip(nbest, sets, strict=True)
    )
    return (
        sorted(rescored, key=lambda e: -e.log_probability / max(1, len(e.tokens)))
        if unknown
        else nbest
    )
