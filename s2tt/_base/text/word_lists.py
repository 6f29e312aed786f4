"""The words of a language by frequency, from wordfreq (Speer 2022)."""

import re
import threading
from bisect import bisect_right
from functools import cache, lru_cache
from itertools import accumulate

from s2tt._base.text.languages import base_language
from s2tt._base.text.words import word_key

_FUNCTION_WORD_ZIPF = 5.7
_lock = threading.Lock()
_CODES = {"no": "nb", "hr": "sh", "bs": "sh", "sr": "sh", "tl": "fil"}
_COMMA_BELOW = str.maketrans("şţ’", "șț'")


class WordList:
    """Held as one string, most frequent first. That is a tenth of the memory of a dictionary."""

    def __init__(self, language: str, bands: list[list[str]]) -> None:
        self._language = language
        lines = ["".join(f"{word}\n" for word in band) for band in bands]
        self._text, self._ends = "\n" + "".join(lines), list(accumulate(map(len, lines)))
        self._common = self._text[: self._ends[min(len(bands) - 1, 600)] + 1]
        self._zipf = lru_cache(maxsize=20_000)(self._look_up)

    def zipf(self, word: str) -> float:
        """The logarithm of its uses in a billion words: 7 for "the", 0 for a word not listed."""
        folded = word.casefold()
        return self._zipf(folded.translate(_COMMA_BELOW) if self._language == "ro" else folded)

    def is_common(self, word: str) -> bool:
        """Whether it is used once in a million words or more. Quicker than `zipf` if not."""
        return f"\n{word.casefold()}\n" in self._common

    def first_match(self, pattern: str) -> re.Match[str] | None:
        """The most frequent word that `pattern` matches whole. Words are case-folded."""
        return re.search(f"\n(?:{pattern})\n", self._text)

    def _look_up(self, word: str) -> float:
        place = self._text.find(f"\n{word}\n")
        return 0.0 if place < 0 else 9 - bisect_right(self._ends, place) / 100


def word_list(language: str) -> WordList | None:
    """None for a language that has no list."""
    with _lock:
        return _load(base_language(language))


def is_function_word(word: str, language: str) -> bool:
    """An article, a pronoun, a preposition or the like, told by its frequency alone."""
    words = word_list(language)
    return bool(words and words.zipf(word_key(word)) >= _FUNCTION_WORD_ZIPF)


@cache
def _load(language: str) -> WordList | None:
    import wordfreq

    path = wordfreq.available_languages().get(_CODES.get(language, language))
    return WordList(language, wordfreq.read_cBpack(path)) if path else None
