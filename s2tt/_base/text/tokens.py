"""Tokenisation and detokenisation for trained models."""

import re
import unicodedata
from collections.abc import Sequence

from s2tt._base.text.words import UNSPACED, ends_sentence, join_words

HYPHEN = "@-@"
_MARKS = "".join(c for c in map(chr, range(0x300, 0x2000)) if unicodedata.category(c)[0] == "M")
_LETTER = rf"(?:[^\W{UNSPACED}]|[{_MARKS}])"
_WORD = rf"{_LETTER}+(?:(?<=\d)[.,:]\d+)*"
_REST = rf"{HYPHEN}|\.\.\.|--|\S[{_MARKS}]*"
# An apostrophe goes with the clitic: English `it 's`, French `l' eau`. Elsewhere it stays inside.
_ENGLISH = re.compile(rf"'(?:s|t|d|m|ll|re|ve)\b|{_WORD}|{_REST}", re.IGNORECASE)
_ELIDING = re.compile(rf"(?:aujourd'hui|{_WORD})(?:'(?=\s?\w))?|{_REST}", re.IGNORECASE)
_OTHER = re.compile(rf"{_WORD}(?:'{_WORD})*|{_REST}")
_PATTERNS = {"en": _ENGLISH, "fr": _ELIDING, "it": _ELIDING, "ca": _ELIDING}
_INNER_HYPHEN = re.compile(r"(?<=\w)-(?=\w)")
_PLAIN = str.maketrans({"’": "'", "‑": "-", "\u00ad": None, "\u200b": None})
_CLOSING = frozenset([*".,;:!?%)]}”…。、，！？؟،।", "..."])
_OPENING = frozenset("([{“„¿¡$£")


def tokenise(text: str, language: str) -> list[str]:
    plain = _INNER_HYPHEN.sub(f" {HYPHEN} ", text if text.isascii() else text.translate(_PLAIN))
    return _PATTERNS.get(language, _OTHER).findall(plain)


def group_into_words(tokens: Sequence[str], language: str) -> list[list[int]]:
    """The indices of the tokens that are written with no space between them."""
    groups: list[list[int]] = []
    is_glued, open_quotes = False, set[str]()
    for index, token in enumerate(tokens):
        opens = token in _OPENING or (len(token) > 1 and token.endswith("'"))
        closes = token in _CLOSING or (len(token) > 1 and token.startswith("'"))
        if token in ('"', "'"):
            is_possessive = token == "'" and index > 0 and tokens[index - 1].endswith("s")
            closes = token in open_quotes or is_possessive
            opens = not closes
            (open_quotes.add if opens else open_quotes.discard)(token)
        if language == "fr" and token in tuple(";:!?%"):
            closes = False
        if groups and (is_glued or closes or token in (HYPHEN, "/")):
            groups[-1].append(index)
        else:
            groups.append([index])
        is_glued = opens or token in (HYPHEN, "/")
    return groups


def as_written(text: str, language: str) -> str:
    """Tokenised text, as other systems write it, without the spaces around its marks."""
    tokens = text.split()
    groups = group_into_words(tokens, language)
    return " ".join("".join(tokens[index] for index in group) for group in groups)


def detokenise(tokens: Sequence[str], language: str) -> str:
    """With a capital at the start of each sentence."""
    words, begins = [], True
    for group in group_into_words(tokens, language):
        word = "".join(tokens[index] for index in group).replace(HYPHEN, "-")
        if begins and (letter := re.search(r"\w", word)):
            word, begins = word.replace(letter[0], letter[0].title(), 1), False
        begins = begins or (ends_sentence(word) and not word.endswith(("..", "…")))
        words.append(word)
    return join_words(words)
