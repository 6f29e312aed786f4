"""The cost of a line or cue break at each place, and the cheapest set of breaks."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate, pairwise

from s2tt._base.text.columns import clusters, columns
from s2tt._base.text.line_breaking import is_forbidden_break, word_starts
from s2tt._base.text.words import (
    ends_clause,
    ends_sentence,
    gap_between,
    has_unspaced,
    is_punctuation,
    word_key,
)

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
_INSIDE_A_WORD = 20.0
_FORBIDDEN = 200.0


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
    language: str = ""


def tokens_of(words: Sequence[str]) -> list[Token]:
    return [Token(word, gap_between(before, word)) for before, word in pairwise(["", *words])]


def width(tokens: Sequence[Token]) -> int:
    """In display columns."""
    return sum(len(t.gap) + columns(t.text) for t in tokens) - len(tokens[0].gap) if tokens else 0


def cut_to_fit(token: Token, limit: int) -> list[Token]:
    """A word longer than a line, in pieces."""
    if columns(token.text) <= limit:
        return [token] if token.text else []
    pieces, room = list[str](), 0
    for cluster in clusters(token.text):
        # Only damaged text has a cluster longer than a line.
        for part in [cluster] if columns(cluster) <= limit else cluster:
            if not pieces or columns(part) > room:
                pieces.append("")
                room = limit
            pieces[-1] += part
            room -= columns(part)
    return [
        replace(
            token,
            text=piece,
            gap="" if number else token.gap,
            opening="" if number else token.opening,
            closing="" if number < len(pieces) - 1 else token.closing,
        )
        for number, piece in enumerate(pieces)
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

    costs = [0.0, *(cost(before.text, after.text) for before, after in pairwise(tokens)), 0.0]
    for place, unspaced_cost in _unspaced_costs(tokens, language):
        costs[place] = unspaced_cost
    return costs


def _unspaced_costs(tokens: Sequence[Token], language: str) -> Iterator[tuple[int, float]]:
    """The places where a script without spaces has a cost of its own."""
    pieces = [token.gap + token.text for token in tokens]
    if not has_unspaced(text := "".join(pieces)):
        return
    starts, offsets = word_starts(text, language), list(accumulate(map(len, pieces), initial=0))
    for place, (before, after) in enumerate(pairwise(tokens), start=1):
        last, first = before.text[-1:], after.text[:1]
        if is_forbidden_break(before.text, after.text):
            yield place, _FORBIDDEN
        elif ends_sentence(before.text) or ends_clause(before.text):
            continue
        elif after.gap:
            if has_unspaced(last) and has_unspaced(first) and not is_punctuation(after.text):
                yield place, 0.3
        elif last.isdigit() or not (
            starts is None
            or offsets[place] in starts
            or is_punctuation(last)
            or is_punctuation(first)
        ):
            yield place, _INSIDE_A_WORD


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
