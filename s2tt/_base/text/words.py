"""Splitting, joining and comparing words, also in scripts without spaces."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache

from s2tt._base.text.abbreviations import HOMOGRAPHS, leading
from s2tt._base.text.columns import is_bound

# Thai, Lao, Burmese, Khmer, kana and Han are written without spaces.
UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff"
_RARER_UNSPACED = "\u31f0-\u31ff\uff66-\uff9f\U00020000-\U0003ffff"
_WIDE_PUNCTUATION = "\u3001-\u303f\uff01-\uff0f\uff1a-\uff1f\uff61-\uff65"
_IS_UNSPACED = re.compile(f"[{UNSPACED}{_RARER_UNSPACED}{_WIDE_PUNCTUATION}]")
_IS_WIDE_PUNCTUATION = re.compile(f"[{_WIDE_PUNCTUATION}]")
# These scripts put a space between phrases and sentences.
_HAS_PHRASE_SPACES = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]")
CLOSERS = "\"'”“’»)]」』）】》〉〕｣\u200e\u200f "
SENTENCE_MARKS = tuple(".!?…。｡．！？؟۔।॥።។။")
_CLAUSE_MARKS = tuple(",;:—–、､，；：،؛")
INITIALS = re.compile(r"(?:[^\W\d_]\.)+")


class _Touching(str):
    """A word that had no space before it, in or beside an unspaced script."""

    __slots__ = ()


class _Apart(str):
    """A word that had a space before it, in or beside an unspaced script."""

    __slots__ = ()


def has_unspaced(text: str) -> bool:
    return bool(_IS_UNSPACED.search(text))


def word_spans(text: str) -> Iterator[tuple[int, int]]:
    """Where the words are: between spaces, or each letter of an unspaced script.

    A letter keeps its marks, its Thai vowels, what opens before it and what closes after it.
    """
    for run in re.finditer(r"\S+", text):
        start, last = run.start(), None
        if has_unspaced(run.group()):
            for index in range(run.start(), run.end()):
                if not text[index].isalnum():
                    continue
                if last is not None and _begins_word(text[last : index + 1]):
                    cut = next((n for n in range(last + 1, index) if _opens(text[n])), index)
                    yield start, cut
                    start = cut
                last = index
        yield start, run.end()


def _begins_word(stretch: str) -> bool:
    """`stretch` runs from one letter or digit to the next."""
    is_number = stretch[0].isdigit() and stretch[-1].isdigit() and stretch[1:-1] in "．，："
    return has_unspaced(stretch) and not is_number and not is_bound(*stretch[-2:])


def _opens(char: str) -> bool:
    return unicodedata.category(char) in ("Ps", "Pi", "Sc")


def split_words(text: str) -> list[str]:
    """Split at spaces, or into letters in unspaced scripts. Punctuation stays attached.

    The words remember their spacing, so that `join_words` gives the text back.
    """
    if not has_unspaced(text):
        return text.split()
    words, previous_end = list[str](), 0
    for start, end in word_spans(text):
        word = text[start:end]
        if words and has_unspaced(words[-1] + word):
            word = _Touching(word) if start == previous_end else _Apart(word)
        words.append(word)
        previous_end = end
    return words


def join_words(words: Iterable[str]) -> str:
    """Join words with spaces, except inside unspaced scripts. Empty words are skipped."""
    text = previous = ""
    for word in filter(None, words):
        text += gap_between(previous, word) + word
        previous = word
    return text


def gap_between(before: str, word: str) -> str:
    """A space or nothing: as `split_words` found it, or else as the scripts suggest."""
    if not before or not word:
        return ""
    if isinstance(word, _Apart) or not has_unspaced(before + word):
        return " "
    edges = before[-1] + word[0]
    if isinstance(word, _Touching) or _IS_WIDE_PUNCTUATION.search(edges):
        return ""
    if _HAS_PHRASE_SPACES.search(edges):
        are_letters = len(split_words(before)) == len(split_words(word)) == 1
        return "" if are_letters and all(map(has_unspaced, edges)) else " "
    sides = (has_unspaced(char) or char.isdigit() or char in "“”…" for char in edges)
    return "" if all(sides) else " "


def spaced(text: str, words: Iterable[str]) -> list[str]:
    """Each word with whatever stands before it in `text`, so that they concatenate to it."""
    pieces: list[str] = []
    position = 0
    for word in words:
        found = text.find(word, position)
        if found < 0:
            pieces.append(f" {word}" if pieces else word)
        else:
            pieces.append(text[position : found + len(word)])
            position = found + len(word)
    return pieces


@lru_cache(maxsize=8192)
def word_key(word: str) -> str:
    """The form under which two spellings count as one word: no case, no outer punctuation."""
    folded = unicodedata.normalize("NFC", word).lower().replace("’", "'")
    kept = [i for i, char in enumerate(folded) if unicodedata.category(char)[0] != "P"]
    return folded[kept[0] : kept[-1] + 1] if kept else folded


def bare_text(text: str) -> str:
    """Lower-case text with a space for each punctuation mark but the apostrophe in a word."""
    folded = unicodedata.normalize("NFC", text).lower().replace("’", "'")
    kept = "".join(
        char if char == "'" or unicodedata.category(char)[0] in "LMN" else " " for char in folded
    )
    return " ".join(filter(None, (word.strip("'") for word in kept.split())))


def printable(text: str) -> str:
    """Replace control characters with spaces: they could end a line or start a terminal escape."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", text)


def is_punctuation(word: str) -> bool:
    """Whether every character is a punctuation mark. True for the empty word."""
    return all(unicodedata.category(char)[0] == "P" for char in word)


def ends_sentence(word: str) -> bool:
    """Whether the word ends in a sentence-final mark. Titles and initials do not count.

    `sentence_starts` decides better, from the words around it.
    """
    word = word.rstrip(CLOSERS)
    if word.endswith(".") and word != "I.":
        key = word_key(word)
        is_title = key in leading() and (key not in HOMOGRAPHS or word.istitle() or word == "MM.")
        return not is_title and not INITIALS.fullmatch(word)
    return word.endswith(SENTENCE_MARKS)


def ends_clause(word: str) -> bool:
    """Whether the word ends in a comma, colon, semicolon or dash, before any closing quote."""
    return word.rstrip(CLOSERS).endswith(_CLAUSE_MARKS)
