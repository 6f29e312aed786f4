"""The numbers in a text and their values, whether in digits or in words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from text_to_num import alpha2digit

from s2tt._base.text.languages import base_language
from s2tt._base.text.written_form import NUMBER_LANGUAGES

# By power of ten: the singular, and then the plural. A "billón" is a thousand "billions".
_SCALES = {
    "en": {3: "thousand", 6: "million", 9: "billion", 12: "trillion"},
    "fr": {3: "mille", 6: "million millions", 9: "milliard milliards", 12: "billion billions"},
    "de": {
        3: "tausend",
        6: "Million Millionen",
        9: "Milliarde Milliarden",
        12: "Billion Billionen",
    },
    "es": {3: "mil", 6: "millón millones", 12: "billón billones"},
    "it": {3: "mila", 6: "milione milioni", 9: "miliardo miliardi"},
    "pt": {3: "mil", 6: "milhão milhões", 9: "bilhão bilhões", 12: "trilhão trilhões"},
    "nl": {3: "duizend", 6: "miljoen", 9: "miljard", 12: "biljoen"},
    "ro": {3: "mie mii", 6: "milion milioane", 9: "miliard miliarde"},
}
_SHORT_SCALES = {"k": 3, "mio": 6, "mrd": 9, "bn": 9}
_DIGITS = r"\d{1,3}(?:[ \u00a0\u202f]\d{3})+(?:[.,]\d+)?(?!\d)|\d+(?:[.,]\d+)*"
_TOKEN = re.compile(rf"({_DIGITS})|[^\W\d_]+")
_PLAIN = re.compile(r"(\d+(?:[.,]\d+)?)(\D*)")
_SPOKEN_TIME = re.compile(r"(?i)\b(half past|(?:a )?quarter (?:past|to)) (\w{1,9})\b(?: o'clock)?")
_LONGEST_SPELLED = 12
_LONGEST_DIGITS = 40
# Alone, these are also articles, adjectives or parts of idioms: "un", "neuf", "pour cent".
_OFTEN_NO_NUMBER = {0, 1, 100, 1000}
_ALSO_OTHER_WORDS = {"neuf", "acht", "sei", "once", "oh"}


@dataclass(frozen=True)
class Number:
    """The characters from `start` to `end`.

    `value` follows the language's own separators, and `readings` holds the other possible ones.
    A word that `is_weak` may be no number at all.
    """

    start: int
    end: int
    value: Decimal
    readings: frozenset[Decimal] = frozenset()
    is_spelled: bool = False
    is_weak: bool = False
    power: int = 0


def numbers_in(text: str, language: str) -> list[Number]:
    language = base_language(language)
    tokens, numbers, index = list(_TOKEN.finditer(text)), list[Number](), 0
    while index < len(tokens):
        token, last = tokens[index], numbers[-1] if numbers else None
        follows = last is not None and not text[last.end : token.start()].strip()
        if last and follows and (power := _powers(language).get(token[0].lower())):
            numbers[-1], size = _scaled(last, power, token.end()), 1
        elif token[1]:
            numbers += _from_digits(token, language)
            size = 1
        else:
            number, size = _from_words(text, tokens[index : index + _LONGEST_SPELLED], language)
            if number and last and follows and (whole := _joined(last, number, language)):
                numbers[-1] = whole
            elif number:
                numbers.append(number)
        index += size
    return numbers


def spoken_times(text: str, language: str) -> list[tuple[tuple[int, int], int, int]]:
    """The span, hour and minutes of each time such as "half past six"."""
    times = []
    for match in _SPOKEN_TIME.finditer(text) if language == "en" else ():
        spelled, words = spelled_value(match[2].lower(), language), match[1].lower()
        if spelled and 1 <= (hour := int(spelled[0])) <= 12:
            time = (hour - 1 or 12, 45) if "to" in words else (hour, 30 if "half" in words else 15)
            times.append((match.span(), *time))
    return times


def write_number(number: Number, language: str) -> str:
    """In digits, with the language's own word for a million or more."""
    language = base_language(language)
    scales = _SCALES.get(language, {})
    power = max((p for p in scales if 6 <= p <= number.power), default=0)
    mantissa = number.value.scaleb(-power).normalize()
    digits = f"{mantissa:f}".replace(".", "." if language == "en" else ",")
    return f"{digits} {scales[power].split()[0 if mantissa == 1 else -1]}" if power else digits


@lru_cache(maxsize=4096)
def spelled_value(words: str, language: str) -> tuple[Decimal, bool] | None:
    """The one number that all of `words` spell, and whether it is an ordinal."""
    if language not in NUMBER_LANGUAGES:
        return None
    match = _PLAIN.fullmatch(alpha2digit(words, language, 0))
    if not match or " " in match[2] or match[2].startswith("-"):
        return None
    return Decimal(match[1].replace(",", ".")), bool(match[2])


@lru_cache(maxsize=64)
def _powers(language: str) -> dict[str, int]:
    scales = _SCALES.get(language, {}).items()
    return _SHORT_SCALES | {word.lower(): p for p, words in scales for word in words.split()}


def _scaled(number: Number, power: int, end: int) -> Number:
    readings = frozenset(reading.scaleb(power) for reading in number.readings)
    value, total = number.value.scaleb(power), number.power + power
    return replace(number, end=end, value=value, readings=readings, is_weak=False, power=total)


def _joined(first: Number, second: Number, language: str) -> Number | None:
    """As in "two million three hundred", or a year that is said in two halves."""
    if not first.is_spelled or second.value != second.value.to_integral():
        return None
    if first.power and second.value < 10**first.power:
        return replace(first, end=second.end, value=first.value + second.value, power=0)
    if language == "en" and 15 <= first.value <= 20 and 10 <= second.value <= 99:
        return replace(first, end=second.end, value=100 * first.value + second.value)
    return None


def _from_words(text: str, tokens: list[re.Match[str]], language: str) -> tuple[Number | None, int]:
    """The longest number that begins at the first token, and how many tokens it takes."""
    found, size, start = None, 1, tokens[0].start()
    for count, token in enumerate(tokens, start=1):
        words = text[start : token.end()]
        power = _powers(language).get(token[0].lower(), 0)
        if token[1] or re.search(r"[^\w -]", words) or (power >= 6 and count > 1):
            break
        if spelled := spelled_value(words.lower(), language):
            value, is_ordinal = spelled
            is_weak = is_ordinal or power >= 6 or (count == 1 and value in _OFTEN_NO_NUMBER)
            is_weak |= words.lower() in _ALSO_OTHER_WORDS
            found, size = Number(start, token.end(), value, frozenset(), True, is_weak), count
        # One word that is no number may join two that are: "a hundred and one".
        elif not found or count > size + 1:
            break
    return found, size


def _from_digits(token: re.Match[str], language: str) -> Iterator[Number]:
    digits, start = re.sub(r"\s", "", token[0]), token.start()
    groups, marks = re.split("[.,]", digits), re.findall("[.,]", digits)
    is_grouped = len(groups[0]) <= 3 and all(len(group) == 3 for group in groups[1:-1])
    if len(digits) > _LONGEST_DIGITS or (len(marks) > 1 and not is_grouped):
        # A date, a version or a list.
        for part in re.finditer(rf"\d{{1,{_LONGEST_DIGITS}}}", token[0]):
            yield Number(start + part.start(), start + part.end(), Decimal(part[0]))
        return
    whole = Decimal("".join(groups))
    values = [whole.scaleb(-len(groups[-1])) if marks else whole]
    if len(set(marks)) == 1 and len(groups[-1]) == 3 and is_grouped and int(groups[0]):
        is_own_separator = len(marks) > 1 or (marks[0] == ",") == (language == "en")
        values.insert(0 if is_own_separator else 1, whole)
    yield Number(start, token.end(), values[0], frozenset(values[1:]))
