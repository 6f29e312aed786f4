"""Inverse text normalisation, truecasing and punctuation of spoken words, by rule."""

import re
from collections.abc import Collection, Sequence
from difflib import SequenceMatcher
from functools import cache
from importlib.resources import files

from text_to_num import alpha2digit

NUMBER_LANGUAGES = frozenset({"en", "fr", "es", "de", "it", "nl", "pt"})
_SMALLEST_IN_DIGITS = 10.0
_ENGLISH_VERB = r"(am|is|are|was|were|do|does|did|have|has|can|could|will|would|shall|should|may)"
_QUESTIONS = {
    "en": rf"((what|when|where|who|why|which|how)( \w+)?? {_ENGLISH_VERB}(n't)?"
    rf"|(what|where|who|how)'s|{_ENGLISH_VERB}(n't)? (i|you|he|she|it|we|they|there))\b",
    "fr": r"((qu')?est[- ]ce|pourquoi|comment|combien|où|quel(le)?s?"
    r"|\w+-(t-)?(tu|vous|ils?|elles?))\b",
    "es": r"(por qué|qué|cómo|cuándo|dónde|quién(es)?|cuál(es)?|cuánt[oa]s?)\b",
    "de": r"(warum|wieso|wer|wo|wann|welche[rsn]?)\b",
}


def written_form(
    words: Sequence[str], language: str, pauses: Collection[int] = (), is_whole: bool = True
) -> tuple[str, ...]:
    """As many words as were given: empty ones stay, and a number empties all but its first.

    A comma follows each index in `pauses`. Only a whole sentence gets its closing mark.
    """
    shown = [with_known_capital(word, language) for word in _with_digits(words, language, pauses)]
    filled = [index for index, word in enumerate(shown) if word]
    if not filled:
        return tuple(shown)
    first, last = filled[0], filled[-1]
    shown[first] = shown[first][0].upper() + shown[first][1:]
    for pause in sorted(pauses):
        before = max((index for index in filled if index <= pause), default=last)
        if before != last and not shown[before].endswith(","):
            shown[before] += ","
    is_question = re.match(_QUESTIONS.get(language, "(?!)"), " ".join(filter(None, words)))
    if is_question and language == "es":
        shown[first] = f"¿{shown[first]}"
    if is_whole and not shown[last].endswith("."):
        shown[last] += ("。" if language in ("zh", "ja") else ".") if not is_question else "?"
    return tuple(shown)


def _with_digits(words: Sequence[str], language: str, pauses: Collection[int]) -> list[str]:
    """No number runs across a pause."""
    result = list(words)
    if language not in NUMBER_LANGUAGES:
        return result
    start = 0
    for stop in sorted({*(pause + 1 for pause in pauses), len(words)}):
        places = [index for index in range(start, stop) if words[index]]
        said = [words[index] for index in places]
        written = alpha2digit(" ".join(said), language, _SMALLEST_IN_DIGITS).split()
        for kind, a, b, c, d in SequenceMatcher(None, said, written, False).get_opcodes():
            if kind == "replace" and d - c <= b - a:
                for offset, place in enumerate(places[a:b]):
                    result[place] = written[c + offset] if c + offset < d else ""
        start = stop
    return result


def with_known_capital(word: str, language: str) -> str:
    """Each side of an apostrophe counts alone: `l'europe`, `london's`."""
    names = _names(language)
    parts = word.split("'")
    index = 0 if language == "en" else -1
    parts[index] = names.get(parts[index], parts[index])
    return "'".join(parts)


@cache
def _names(language: str) -> dict[str, str]:
    listing = files("s2tt._base.text") / "capitals" / f"{language}.txt"
    lines = listing.read_text("utf-8").splitlines() if listing.is_file() else []
    return {line.lower(): line for line in lines if not line.startswith("#")}
