"""Where sentences begin in written text, whatever its case."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from s2tt._base.text.abbreviations import BEFORE_NUMBERS, HOMOGRAPHS, IN_NAMES, TRAILING, leading
from s2tt._base.text.words import (
    CLOSERS,
    INITIALS,
    SENTENCE_MARKS,
    is_punctuation,
    word_key,
    word_spans,
)

_OPENING_MARKS = ("«", "—", "–", "-", "¿", "¡", "“", "„", "(", "[", "「", "『", "（", "《")
_ELLIPSES = ("..", "…")
_JAPANESE_QUOTES = ("」", "』")
_QUOTING_PARTICLES = ("と", "と、", "っ")
_LONGEST_ABBREVIATION = 4
# Words that often begin a sentence, and hardly ever go on with a name.
_STARTERS = {
    "en": "i you he she it we they there this that these those the a an my your his her its our "
    "their what who where when why how which but and so then now if yes no not do don't does "
    "did is are was were can can't could would should have has let please thank thanks in on at "
    "for after before as all some many most everyone nobody nothing here however also maybe "
    "come go call tell ask look listen take give get see wait try bring stop sorry okay oh",
    "fr": "je j tu il elle on nous vous ils elles ce c cela ça cette ces le la les l un une mon "
    "ma son sa notre votre mais et puis alors si qui que qu quand où pourquoi comment oui non",
    "de": "ich du er sie es wir ihr man der die das ein eine dies diese dieser mein meine aber "
    "und dann danach da dort hier jetzt wenn was wer wie wo warum wann ja nein bitte im in am",
    "es": "yo tú él ella nosotros ellos el la los las un una este esta eso esto mi su pero y "
    "luego entonces si sí no qué quién cómo dónde cuándo en es",
}
_DOTTED_ORDINALS = ("de", "da", "no", "fi", "et", "is", "cs", "sk", "pl", "hu", "hr", "sl", "tr")
_BEFORE_GERMAN_ORDINAL = re.compile(
    r"[aiu]m|vom|zu[mr]|beim|ins|ab|bis|und|d(er|ie|as|e[mns])|(d?ein|mein|sein|ihr|unser|jede)\w*"
)
_GERMAN_MONTH = re.compile(
    r"januar|februar|märz|april|mai|ju[nl]i|august|(septem|okto|novem|dezem)ber"
)
_AFTER_A_TIME = re.compile(r"(mon|tues|wednes|thurs|fri|satur|sun)day|eastern|pacific")


def sentence_starts(words: Sequence[str], language: str = "") -> list[int]:
    """The index of the first word of each sentence but the first.

    `"Who?" he asked` is one sentence, and a closing `»` begins none.
    """
    starts, first, last = list[int](), 0, 0
    for place, word in enumerate(words[1:], start=1):
        if not is_punctuation(word) or word in _OPENING_MARKS:
            ending = "".join(words[last:place])
            previous = words[last - 1] if last > first else ""
            if _is_boundary(words[first], previous, ending, word, language):
                starts.append(first := place)
            last = place
    return starts


def sentences_of(text: str, language: str = "") -> list[str]:
    spans = list(word_spans(text))
    starts = sentence_starts([text[start:end] for start, end in spans], language)
    cuts = [0, *(spans[place][0] for place in starts), len(text)]
    return [text[start:end].strip() for start, end in pairwise(cuts) if spans]


def is_starter(word: str, language: str = "") -> bool:
    """Whether the word often begins a sentence, as a pronoun does."""
    key = word_key(word)
    is_initial = bool(INITIALS.fullmatch(word))
    return not is_initial and not _starters(language).isdisjoint((key, key.partition("'")[0]))


@cache
def _starters(language: str) -> frozenset[str]:
    return frozenset(_STARTERS.get(language or "en", "").split())


def _is_boundary(opening: str, previous: str, ending: str, word: str, language: str) -> bool:
    """`opening` began the sentence, `previous` and `ending` are its last words, `word` is next."""
    bare = ending.rstrip(CLOSERS)
    if not bare.endswith(SENTENCE_MARKS):
        return False
    if bare != ending and ending.endswith(_JAPANESE_QUOTES) and word in _QUOTING_PARTICLES:
        return False
    if bare.endswith(_ELLIPSES):
        return not word.islower() and not word.startswith(_ELLIPSES)
    is_uncased = opening.islower()
    if not bare.endswith("."):
        return not word.islower() or (is_uncased and bare == ending) or bare.endswith("。")
    if word.islower() and word.startswith(_ELLIPSES):
        return False
    looks_first = is_uncased or not word.islower()
    verdict = _abbreviation_ends(previous, bare, word, language)
    if verdict is not None:
        return verdict and looks_first
    # A short word before a dot and a small letter may be an abbreviation that is not listed.
    key = word_key(bare)
    is_word = len(key) > _LONGEST_ABBREVIATION or is_starter(word, language)
    return looks_first or (is_word and key.isalpha() and bare == ending)


def _abbreviation_ends(previous: str, ending: str, word: str, language: str) -> bool | None:
    """Whether the sentence ends at an abbreviation or ordinal. None if `ending` is neither."""
    key, next_key, titles = word_key(ending), word_key(word), leading(language)
    starts = is_starter(word, language)
    if key in BEFORE_NUMBERS and next_key[:1].isdigit():
        return False
    if key in titles and key in HOMOGRAPHS and not ending.istitle():
        # Only a text in one case, or the French "MM.", spells a title like this.
        is_one_case = ending.isupper() == word.isupper() and ending.islower() == word.islower()
        is_title = (is_one_case and bool(language)) or ending == "MM."
        return starts or not is_title or previous[-1:].isdigit()
    if key in titles or f"{word_key(previous)}.{key}" in titles or f"{key}.{next_key}" in titles:
        return False
    if key in TRAILING:
        has_capital = word[:1].isupper() and not word.isupper()
        return starts or (has_capital and not _AFTER_A_TIME.fullmatch(next_key))
    if ending == "I." and not INITIALS.fullmatch(word):
        return None
    if key in IN_NAMES or INITIALS.fullmatch(ending.lstrip('("“„«')):
        return starts
    if language in _DOTTED_ORDINALS and re.fullmatch(r"\d{1,3}|\d\d?\.\d\d?", key):
        is_announced = not previous or _BEFORE_GERMAN_ORDINAL.fullmatch(word_key(previous))
        is_ordinal = language == "de" and (is_announced or _GERMAN_MONTH.fullmatch(next_key))
        return starts or not (is_ordinal or word.islower())
    return None
