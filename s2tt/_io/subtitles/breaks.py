"""The cost of a line or cue break at each place, and the cheapest set of breaks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

from s2tt._base.text.words import ends_clause, ends_sentence, is_punctuation, word_key

# Conjunctions and prepositions: a break reads well before one, and badly after.
_LINKS = {
    "en": "and or but that which who when if because of to in on at for with from by as",
    "fr": "et ou mais que qui dont quand si car de du à au aux en dans sur pour avec par sans",
    "de": "und oder aber dass wenn weil als von zu in im an auf für mit aus bei nach",
    "es": "y o pero que cuando si porque de del a al en para con por sin",
    "ro": "și şi sau dar că care când dacă de la în pe pentru cu din fără",
}
_DETERMINERS = {
    "en": "a an the my your his their our mr mrs dr i",
    "fr": "le la les un une des ce cet cette ces mon ma mes son sa ses leur m je il ne se",
    "de": "der die das den dem des ein eine einen einem einer herr frau",
    "es": "el la los las un una mi su sus se sr",
    "ro": "un o unei unui se",
}
_OPENERS = "«“„‹([¿¡—–-"
_NOTES = "♪♫"


@dataclass(frozen=True, slots=True)
class Token:
    """A word as shown. `gap` stands before it, unless it begins a line.

    `opening` and `closing` are the ASS override blocks around it.
    """

    text: str
    gap: str = " "
    doubtful: bool = False
    voice: str = ""
    opening: str = ""
    closing: str = ""


def width(tokens: Sequence[Token]) -> int:
    return sum(len(t.gap) + len(t.text) for t in tokens) - len(tokens[0].gap) if tokens else 0


def cut_to_fit(token: Token, limit: int) -> list[Token]:
    """A word longer than a line, in pieces."""
    return [
        replace(
            token,
            text=token.text[start : start + limit],
            gap="" if start else token.gap,
            opening="" if start else token.opening,
            closing="" if start + limit < len(token.text) else token.closing,
        )
        for start in range(0, len(token.text), limit)
    ]


def leads_on(word: str, language: str) -> bool:
    """Whether the word needs another after it, as an article or a preposition does."""
    return word[-1:].isalpha() and word_key(word) in _leading_words(language)


@cache
def _leading_words(language: str) -> frozenset[str]:
    return frozenset(f"{_LINKS.get(language, '')} {_DETERMINERS.get(language, '')}".split())


def break_costs(tokens: Sequence[Token], language: str) -> list[float]:
    """The cost of a break before each token, and after the last."""
    links = set(_LINKS.get(language, "").split())

    def cost(before: str, after: str) -> float:
        if (
            before in _OPENERS
            or after in _NOTES
            or (is_punctuation(after) and after not in _OPENERS)
        ):
            return 20.0
        if ends_sentence(before):
            return 0.0
        if ends_clause(before):
            return 0.3
        if word_key(before) in _leading_words(language):
            return 4.0
        return 1.0 if word_key(after) in links else 2.0

    inner = (cost(tokens[i - 1].text, tokens[i].text) for i in range(1, len(tokens)))
    return [0.0, *inner, 0.0]


def cheapest_cuts(
    length: int, cost: Callable[[int, int], float], parts: int | None = None
) -> list[int] | None:
    """Cuts from 0 to `length` with the least total `cost(first, stop)`, if any is finite.

    A part that costs infinity must do so at every greater length too.
    """
    # For each position, the best way there by the number of parts used.
    ways: list[dict[int, tuple[float, list[int]]]] = [{} for _ in range(length + 1)]
    ways[0][0] = (0.0, [0])
    for first in range(length):
        for stop in range(first + 1, length + 1):
            step = cost(first, stop)
            if math.isinf(step):
                break
            for used, (total, cuts) in ways[first].items():
                count = used + 1 if parts else 0
                if count <= (parts or 0) and total + step < ways[stop].get(count, (math.inf,))[0]:
                    ways[stop][count] = (total + step, [*cuts, stop])
    best = ways[length].get(parts or 0)
    return best[1] if best else None
