"""Rewrites a source into the form that translators handle best, with the same meaning."""

import re

from s2tt._base.text.numbers import numbers_in, spoken_times, write_number
from s2tt._base.text.word_lists import word_list
from s2tt._base.text.words import ends_sentence
from s2tt._base.text.written_form import with_known_capital

# Translators copy digits, but miscount larger numbers in words: "ninety-two" becomes 82.
_LARGEST_IN_WORDS = 12
_WORD = re.compile(r"[^\W\d_]+(?:['’][^\W\d_]+)*")
_COMMON_ZIPF, _SHOUTED_ZIPF = 3.0, 4.3
_LONGEST_ACRONYM = 3


def normalize(text: str, language: str) -> str:
    return _with_digits(_without_shouting(text, language), language)


def without_title_case(text: str, language: str) -> str:
    """Common words lose their capitals. A translator takes a run of them for a name to copy."""
    words = word_list(language)
    if not words or language == "de":
        return text

    def lowered(match: re.Match[str]) -> str:
        is_plain = match.start() and match[0].istitle() and words.zipf(match[0]) >= _COMMON_ZIPF
        return with_known_capital(match[0].lower(), language) if is_plain else match[0]

    return _WORD.sub(lowered, text)


def _without_shouting(text: str, language: str) -> str:
    """Text in capitals gets ordinary case. So does a stressed word, but not an acronym."""
    capitals = [word for word in _WORD.findall(text) if word.isupper() and len(word) > 1]
    if not capitals:
        return text
    words, is_whole = word_list(language), text.isupper()
    is_whole &= len(capitals) > 1 or not words or words.zipf(capitals[0]) >= _SHOUTED_ZIPF

    def cased(match: re.Match[str]) -> str:
        word = match[0]
        zipf = words.zipf(word) if words else _COMMON_ZIPF
        is_stressed = len(word) > _LONGEST_ACRONYM and zipf >= _SHOUTED_ZIPF + 0.7
        if not word.isupper() or not (is_whole or is_stressed or word in ("NOT", "NO")):
            return word
        if (
            zipf < _COMMON_ZIPF
            and (len(word) <= _LONGEST_ACRONYM or not re.search("[AEIOUY]", word))
            and word.isascii()
        ):
            return word
        before = text[: match.start()].rstrip(' "“«¿¡([-–—')
        plain = with_known_capital(word.lower(), language) if zipf >= 2 else word.title()
        return (
            plain[0].upper() + plain[1:]
            if not before or ends_sentence(before.split()[-1])
            else plain
        )

    return _WORD.sub(cased, text)


def _with_digits(text: str, language: str) -> str:
    for (start, end), hour, minutes in reversed(spoken_times(text, language)):
        text = f"{text[:start]}{hour}:{minutes}{text[end:]}"
    for number in reversed(numbers_in(text, language)):
        if number.is_spelled and not number.is_weak and number.value > _LARGEST_IN_WORDS:
            text = text[: number.start] + write_number(number, language) + text[number.end :]
    return text
