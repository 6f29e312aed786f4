"""Checks that names and symbols come through."""

import re
import unicodedata
from collections.abc import Iterator

from rapidfuzz.distance import Indel

from s2tt._base.text.word_lists import word_list
from s2tt._base.text.words import UNSPACED, ends_sentence
from s2tt._pipeline.checks.pair import Finding, Pair
from s2tt._pipeline.checks.wordlists import NOT_NAMES
from s2tt._values.origins import skeleton

_WORD = re.compile(rf"[^\W_{UNSPACED}]+")
# A common name may have a form of its own in each language, as London has. A rare one has none.
_SAME_COMMON_NAME, _SAME_RARE_NAME = 0.6, 0.88
_RARE_ZIPF = 3.2
# A name is about as frequent in the other language's text. An ordinary word is far rarer there.
_NAME_ZIPF_DROP = 0.55
_ENGLISH_ENDING = re.compile(r"...(ing|ed|al|ive|ly|tion|ity|ness)s?$")
_CAPITALISES_NOUNS = ("de", "lb")
# These have words, or other signs, that say the same.
_SYMBOLS_WITH_WORDS = "$€£°+=|^`´~"


def check_names(pair: Pair) -> Iterator[Finding]:
    if _script(pair.source_text) != _script(pair.text) or pair.text.islower():
        return
    languages = pair.source_language, pair.target_language
    lost = list(_unmatched(pair.source_text, pair.text, *languages))
    invented = list(_unmatched(pair.text, pair.source_text, *reversed(languages)))
    for name, is_fixed in lost:
        # One lost and one invented is probably one name in each language's own form.
        if is_fixed or not invented:
            yield pair.missing("name", "name", name.span())
    if (
        not lost
        and pair.target_language not in _CAPITALISES_NOUNS
        and not pair.source_text.islower()
    ):
        for name, _ in invented:
            yield pair.at("name", "this name is not in the source", name.span())


def check_symbols(pair: Pair) -> Iterator[Finding]:
    for run in re.finditer(r"\S+", pair.source_text):
        symbols = [char for char in run[0] if _is_symbol(char)]
        if any(pair.text.count(char) < pair.source_text.count(char) for char in symbols):
            inner = re.search(r"[^\s\"“«(].*?(?=[\"”»),.;:!?]*$)", run[0])
            start, end = inner.span() if inner else (0, len(run[0]))
            yield pair.missing("symbol", "symbol", (run.start() + start, run.start() + end))


def _is_symbol(char: str) -> bool:
    category = unicodedata.category(char)
    return (
        category[0] == "S" or category == "No" or char in "µ§‰"
    ) and char not in _SYMBOLS_WITH_WORDS


def _script(text: str) -> str:
    scripts = [unicodedata.name(char, "?").split()[0] for char in text[:200] if char.isalpha()]
    return max(sorted(set(scripts)), key=scripts.count, default="")


def _unmatched(
    text: str, other_text: str, language: str, other_language: str
) -> Iterator[tuple[re.Match[str], bool]]:
    """The names that the other text lacks, and whether each is the same in every language."""
    others = {skeleton(word) for word in _WORD.findall(other_text)}
    run_together = "".join(map(skeleton, _WORD.findall(other_text)))
    for match in _WORD.finditer(text):
        word, key = match[0], skeleton(match[0])
        if word.islower() or len(word) < 2 or key in others or not any(map(str.isalpha, word)):
            continue
        stem = key.removesuffix("s")
        if re.fullmatch(NOT_NAMES, key) or (len(stem) > 2 and stem in run_together):
            continue
        is_fixed = _name_kind(match, language, other_language)
        least = _SAME_RARE_NAME if is_fixed else _SAME_COMMON_NAME
        if is_fixed is not None and all(
            Indel.normalized_similarity(key, o) < least for o in others
        ):
            yield match, is_fixed


def _name_kind(match: re.Match[str], language: str, other_language: str) -> bool | None:
    """True for a name that no language changes, False for another name, None for no name."""
    word, before = match[0], match.string[: match.start()].split()
    own, other = word_list(language), word_list(other_language)
    zipf = own.zipf(word) if own else _RARE_ZIPF
    if word[1:] != word[1:].lower() or not word.isalpha():
        # A well-known acronym may have its own form: "AI" and "KI".
        return zipf < _RARE_ZIPF + 0.6 or not word.isupper() or None
    is_first = not before or ends_sentence(before[-1]) or before[-1][-1] in ':"“«-–—'
    if language in _CAPITALISES_NOUNS or not word[0].isupper():
        return None
    if is_first and (zipf or _ENGLISH_ENDING.search(word)):
        return None
    if own and other and zipf - other.zipf(word) > _NAME_ZIPF_DROP + (zipf < _RARE_ZIPF):
        return None
    if zipf < _RARE_ZIPF:
        return None if zipf and _ENGLISH_ENDING.search(word) else True
    # Common words with capitals in a row are more often a title, which is rightly translated.
    beside = [*before[1:][-1:], *match.string[match.end() :].split()[:1]]
    return None if any(near[0].isupper() and near != "I" for near in beside) else False
