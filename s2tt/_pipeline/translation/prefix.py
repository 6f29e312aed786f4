"""Enforces the committed prefix of a live translation, even if the decoder ignored it."""

from collections.abc import Sequence
from dataclasses import replace

from rapidfuzz.distance import Levenshtein

from s2tt._base.text.words import join_words, word_key
from s2tt.interfaces import Decoding

_UNSUPPORTED = 0.1


def with_prefix(decoding: Decoding, prefix: Sequence[str]) -> Decoding:
    """`prefix`, then whatever follows the part of `decoding` that most resembles it."""
    words = decoding.words
    if words[: len(prefix)] == list(prefix):
        return decoding
    wanted, keys = [word_key(word) for word in prefix], [word_key(word) for word in words]
    stop = min(
        range(len(words) + 1),
        key=lambda n: (Levenshtein.distance(wanted, keys[:n]), abs(n - len(prefix))),
    )
    known = dict(zip(keys[:stop], decoding.probabilities, strict=False))
    probabilities = (*(known.get(k, _UNSUPPORTED) for k in wanted), *decoding.probabilities[stop:])
    joined = Decoding(join_words([*prefix, *words[stop:]]), rivals=decoding.rivals)
    is_usable = decoding.probabilities and len(probabilities) == len(joined.words)
    return replace(joined, probabilities=probabilities) if is_usable else joined
