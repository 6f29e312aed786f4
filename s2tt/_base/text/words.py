"""Splitting, joining and comparing words, also in scripts without spaces."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache

from s2tt._base.text.abbreviations import HOMOGRAPHS, leading

# Thai, Lao, Burmese, Khmer, kana and Han are written without spaces.
UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff"
_WIDE_PUNCTUATION = "\u3001-\u303f\uff01-\uff0f\uff1a-\uff1f"
_IS_UNSPACED = re.compile(f"[{UNSPACED}{_WIDE_PUNCTUATION}]")
CLOSERS = "\"'”“’»)]」』 "
SENTENCE_MARKS = tuple(".!?…。！？؟।")
_CLAUSE_MARKS = tuple(",;:—–、，；：،")
INITIALS = re.compile(r"(?:[^\W\d_]\.)+")


def word_spans(text: str) -> Iterator[tuple[int, int]]:
    """Where the words are: between spaces, or each character of an unspaced script.

    Punctuation and combining marks stay with the word that they touch.
    """
    for run in re.finditer(r"\S+", text):
        start, previous = run.start(), ""
        if _IS_UNSPACED.search(run.group()):
            for index in range(run.start(), run.end()):
                if not text[index].isalnum():
                    continue
                if previous and _IS_UNSPACED.search(previous + text[index]):
                    yield start, index
                    start = index
                previous = text[index]
        yield start, run.end()


def split_words(text: str) -> list[str]:
    """Split at spaces, or into characters in unspaced scripts. Punctuation stays attached."""
    return [text[start:end] for start, end in word_spans(text)]


def join_words(words: Iterable[str]) -> str:
    """Join words with spaces, except inside unspaced scripts. Empty words are skipped."""
    text = ""
    for word in filter(None, words):
        touches = not text or (_IS_UNSPACED.match(text[-1]) and _IS_UNSPACED.match(word))
        text += word if touches else f" {word}"
    return text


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
