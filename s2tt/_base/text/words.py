"""Splitting, joining and comparing words, also in scripts without spaces."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise

# Thai, Lao, Burmese, Khmer, kana and Han are written without spaces.
UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff"
_WIDE_PUNCTUATION = "\u3001-\u303f\uff01-\uff0f\uff1a-\uff1f"
_IS_UNSPACED = re.compile(f"[{UNSPACED}{_WIDE_PUNCTUATION}]")
_CLOSERS = "\"'”’»)]」』 "
_SENTENCE_MARKS = tuple(".!?…。！？؟।")
_CLAUSE_MARKS = tuple(",;:—–、，；：،")
_ABBREVIATIONS = frozenset(
    {"mr", "mrs", "ms", "dr", "prof", "st", "mt", "vs", "gen", "capt", "col", "rev", "mme", "mlle"}
    | {"mm", "sr", "sra", "srta", "dra", "hr", "fr", "nr", "bzw", "ca", "dl", "dna"}
)
_INITIALS = re.compile(r"(?:[^\W\d_]\.)+")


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
    """Whether the word ends in a sentence-final mark. Abbreviations and initials do not count."""
    word = word.rstrip(_CLOSERS)
    if word.endswith(".") and word != "I.":
        return word_key(word) not in _ABBREVIATIONS and not _INITIALS.fullmatch(word)
    return word.endswith(_SENTENCE_MARKS)


def begins_sentence(before: str, word: str) -> bool:
    is_closing = not word.strip(_CLOSERS)
    return ends_sentence(before) and not is_closing and not word.lstrip(".…")[:1].islower()


def sentences_of(text: str) -> list[str]:
    spans = list(word_spans(text))
    words = [text[start:end] for start, end in spans]
    # A French closing quote stands apart, after the full stop.
    lasts = [a + b if b == "»" else b for a, b in pairwise(["", *words])]
    cuts = [spans[n][0] for n in range(1, len(words)) if begins_sentence(lasts[n - 1], words[n])]
    return [text[start:end].strip() for start, end in pairwise([0, *cuts, len(text)]) if words]


def ends_clause(word: str) -> bool:
    """Whether the word ends in a comma, colon, semicolon or dash, before any closing quote."""
    return word.rstrip(_CLOSERS).endswith(_CLAUSE_MARKS)
