"""Checks that numbers keep their values, and their units."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from s2tt._base.text.numbers import Number, numbers_in, spelled_value, spoken_times, write_number
from s2tt._base.text.written_form import NUMBER_LANGUAGES
from s2tt._pipeline.checks.pair import Finding, Pair, quoted
from s2tt._pipeline.checks.units import unit_after, unit_name

_CLOCK = re.compile(r"[:h]\d\d|\s?(h|[ap]\.?m|uhr|heures?|horas?|o'clock|ore|uur)\b", re.IGNORECASE)
_BOTH = re.compile(r"(?i)\b(both|twice|pair|couple|beide|doppel|ambos|ambas|double|ambele|bi\w)")
_SHORTEST_NUMERAL, _LONGEST_NUMERAL = 3, 7
# A smaller number in words may be spelled in a form that is not recognised.
_SURELY_DIGITS = 12


def check_numbers(pair: Pair) -> Iterator[Finding]:
    said = numbers_in(pair.source_text, pair.source_language)
    for (start, end), *parts in spoken_times(pair.source_text, pair.source_language):
        # "Half past six" may be "6:30", "18 h 30" or "halb sieben".
        values = frozenset(map(Decimal, (*parts, parts[0] + 1, parts[0] + 12)))
        said = [number for number in said if not start <= number.start < end]
        said.append(Number(start, end, Decimal(parts[0]), values, is_spelled=True, is_weak=True))
    written = numbers_in(pair.text, pair.target_language)
    lost = _unmatched(said, pair.source_text, written, pair.text, pair.target_language)
    invented = _unmatched(written, pair.text, said, pair.source_text, pair.source_language)
    if lost and (changed := [n for n in invented if not n.is_weak or n.value > 1]):
        for number, own in zip(changed, lost, strict=False):
            span, right = (number.start, number.end), write_number(own, pair.target_language)
            finding = pair.at("number", "number differs from the source", span)
            is_sure = len(lost) == len(changed) == 1 and not (own.is_weak or number.is_weak)
            if not (own.is_weak and number.is_weak):
                yield replace(
                    finding, lost=(own.start, own.end), repair=(span, right) if is_sure else None
                )
        lost, invented = lost[len(changed) :], changed[len(lost) :]
    for number in invented:
        if _is_certain(number, pair.source_language):
            yield pair.at("number", "number is not in the source", (number.start, number.end))
    for number in lost:
        if _is_certain(number, pair.target_language):
            yield pair.missing("number", "number", (number.start, number.end))
    yield from _check_units(pair, said, written)


def _is_certain(number: Number, other_language: str) -> bool:
    """Where number words are unknown, the other side may have spelled a small number out."""
    return not number.is_weak and (
        other_language in NUMBER_LANGUAGES or number.value > _SURELY_DIGITS
    )


def _values(number: Number, text: str) -> set[Decimal]:
    """A time of day may count hours to 12 or to 24. "The 1900s" are also a century or a decade."""
    values = {number.value, *number.readings}
    if number.value <= 24 and _CLOCK.match(text, number.end):
        values.add((number.value + 12) % 24)
    if text[number.end : number.end + 1] == "s" and 1000 <= number.value <= 2100:
        values.add(number.value % 100 or number.value // 100 + 1)
    return values


def _unmatched(
    numbers: list[Number], text: str, others: list[Number], other_text: str, other_language: str
) -> list[Number]:
    known = {value for other in others for value in _values(other, other_text)}
    # A space may group digits or part two numbers, and a comma may be a list's.
    parts = {Decimal(part) for part in re.findall(r"(?<![\d.,])\d{1,9}(?![.,]?\d)", other_text)}
    parts |= {part + 1900 for part in parts if part % 10 == 0 and f"{part}s" in other_text}
    return [
        number
        for number in numbers
        if _values(number, text).isdisjoint(known if number.power else known | parts)
        and not (number.value == 0 and text[number.start - 1 : number.start] in (":", "h"))
        and not (
            number.value == 1 and (number.is_spelled or _has_article(other_text, other_language))
        )
        and not (number.value == 2 and _BOTH.search(other_text))
        and not _begins_compound(number.value, other_text, other_language)
    ]


def _has_article(text: str, language: str) -> bool:
    return bool(re.search(r"(?i)\b(an?|ein\w*|un[aeo]?|um[a]?|een|o|first|erste\w*)\b", text))


def _begins_compound(value: Decimal, text: str, language: str) -> bool:
    """As in "zweisprachig" or "threefold"."""
    if value > 20 and value not in (100, 1000):
        return False
    sizes = range(_SHORTEST_NUMERAL, _LONGEST_NUMERAL + 1)
    starts = (w[:n] for w in re.findall(r"[^\W\d]+", text.lower()) for n in sizes if len(w) > n + 2)
    return language in ("de", "nl", "en") and any(
        spelled_value(start, language) == (value, False) for start in starts
    )


def _check_units(pair: Pair, said: list[Number], written: list[Number]) -> Iterator[Finding]:
    for number in written:
        own = [other for other in said if other.value in (number.value, *number.readings)]
        meant = [unit_after(pair.source_text, other.end, pair.source_language) for other in own]
        shown = unit_after(pair.text, number.end, pair.target_language)
        if shown and meant and all(unit and unit.kinds.isdisjoint(shown.kinds) for unit in meant):
            unit = next(filter(None, meant))
            name = unit_name(unit, pair.target_language, is_plural=number.value != 1)
            reason = f"the source says {quoted(pair.source_text[slice(*unit.span)])}"
            yield replace(pair.at("number", reason, shown.span), repair=(shown.span, name))
