"""Which words of a translation are right, given a post-edit or a reference."""

from collections.abc import Sequence
from typing import Protocol

from rapidfuzz.distance import Levenshtein

from s2tt._base.text.tokens import HYPHEN
from s2tt._base.text.words import bare_text, is_punctuation, split_words
from s2tt._values.sentence import Tokens

_LONGEST_SHIFT = 10
_FARTHEST_SHIFT = 50
_MOST_SHIFTS = 20


class ParaphraseMatcher(Protocol):
    def matched_tokens(self, output: Sequence[str], wanted: Sequence[str]) -> set[int]:
        """The tokens of `output` that paraphrase a part of `wanted`."""


def label_by_edits(
    words: list[str], correction: str, language: str, matcher: ParaphraseMatcher | None = None
) -> tuple[bool, ...]:
    """A word is right if the cheapest edit keeps it, even in another place. Case is ignored."""
    output, wanted = Tokens.of(words, language), tokens_of(correction, language)
    kept = kept_tokens(output.tokens, wanted)
    if matcher and len(kept) < len(output.tokens):
        kept |= matcher.matched_tokens(output.tokens, wanted)
    letters = [not is_punctuation(token) and token != HYPHEN for token in output.tokens]
    return tuple(kept.issuperset([n for n in span if letters[n]] or span) for span in output.spans)


def label_by_presence(words: list[str], reference: str) -> tuple[bool, ...]:
    """A word is right if the reference has it anywhere, which suits a free translation."""
    present = set(bare_text(reference).split())
    return tuple(present.issuperset(bare_text(word).split()) for word in words)


def tokens_of(text: str, language: str) -> list[str]:
    return Tokens.of(split_words(text), language).tokens


def kept_tokens(output: Sequence[str], wanted: Sequence[str]) -> set[int]:
    order = ter_order(output, wanted)
    blocks = Levenshtein.opcodes([output[n] for n in order], wanted).as_list()
    return {
        order[n] for kind, first, stop, *_ in blocks if kind == "equal" for n in range(first, stop)
    }


def ter_order(output: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """The order of `output` after the greedy block moves of TER (Snover et al. 2006)."""
    order = list(range(len(output)))
    for _ in range(_MOST_SHIFTS):
        better = _best_shift([output[n] for n in order], list(wanted))
        if better is None:
            break
        order = [order[n] for n in better]
    return order


def _best_shift(output: list[str], wanted: list[str]) -> list[int] | None:
    wrong, missing = set[int](), dict[int, int]()
    for kind, first, stop, other, other_stop in Levenshtein.opcodes(output, wanted).as_list():
        if kind != "equal":
            wrong.update(range(first, stop))
            missing |= {n: min(first + n - other, stop) for n in range(other, other_stop)}
    best, least = None, Levenshtein.distance(output, wanted)
    for first in sorted(wrong):
        for other, place in missing.items():
            size = 0
            while (
                size < _LONGEST_SHIFT
                and abs(place - first) <= _FARTHEST_SHIFT
                and first + size < len(output)
                and output[first + size : first + size + 1]
                == wanted[other + size : other + size + 1]
            ):
                size += 1
                rest = [*range(first), *range(first + size, len(output))]
                at = place if place <= first else max(first, place - size)
                order = [*rest[:at], *range(first, first + size), *rest[at:]]
                if (distance := Levenshtein.distance([output[n] for n in order], wanted)) < least:
                    best, least = order, distance
    return best
