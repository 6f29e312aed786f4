"""Aligning two sentences of one language (Bouamor, Max and Vilnat 2011).

Three aligners propose pairs of phrases. The hybrid gives the minimal ones to an edit distance,
which chooses among them.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from rapidfuzz.distance import Prefix

from s2tt._lab.bitext.lexicon import pivot_synonyms
from s2tt._lab.bitext.pair_table import PairTable
from s2tt._lab.estimators.labels import ter_order
from s2tt._pipeline.checks.wordlists import NEGATIONS
from s2tt._values.corpus import Bitext, Corpus
from s2tt.training import Aligner

Phrase = tuple[str, ...]
Paraphrase = tuple[Phrase, Phrase]
Tree = list[Any]
"""A category, then its children: trees or tokens."""

_LONGEST = 3
_SURE_LINK = 128
_SYNONYM = 0.04
_STEM = 5
_SHORTEST_CONTENT_WORD = 4
_PARAPHRASE_COST = 0.4
_DEEPEST_TREE = 100


def statistical_pairs(
    pairs: Sequence[tuple[list[str], list[str]]], aligner: Aligner
) -> set[Paraphrase]:
    """The phrases that a word aligner links, between words on which both sentences agree.

    A pair must occur in both directions: in one only, it is the correction of an error.
    """
    bitext = Bitext(*(Corpus.from_sentences(side) for side in zip(*pairs, strict=True)))
    alignment, seen = aligner.align(bitext), Counter[Paraphrase]()
    is_linked = np.minimum(alignment.forward, alignment.backward) >= _SURE_LINK
    for (output, wanted), start in zip(pairs, bitext.cell_starts.tolist(), strict=False):
        cells = is_linked[start : start + len(output) * len(wanted)]
        seen.update(_consistent(output, wanted, cells.reshape(len(output), len(wanted))))
    return {(a, b) for a, b in seen if (b, a) in seen and _has_content(a) and _has_content(b)}


def _consistent(output: list[str], wanted: list[str], links: Any) -> Iterator[Paraphrase]:
    for first, size in product(range(len(output)), range(1, _LONGEST + 1)):
        rows = links[first : first + size]
        linked = np.flatnonzero(rows.any(axis=0))
        if len(rows) == size and len(linked) and linked[-1] - linked[0] < _LONGEST:
            span = slice(linked[0], linked[-1] + 1)
            a, b = tuple(output[first : first + size]), tuple(wanted[span])
            if a[0] != b[0] and a[-1] != b[-1] and links[:, span].sum() == rows.sum():
                yield a, b


class TermVariants:
    """Words of one family, synonyms by pivot, and "A of B" for "B A"."""

    def __init__(self, lexicon: PairTable | None) -> None:
        self._synonyms = cache(lambda word: pivot_synonyms(lexicon, word) if lexicon else {})

    def pairs(self, output: Sequence[str], wanted: Sequence[str]) -> Iterator[Paraphrase]:
        for a, b in product(set(output) - set(wanted), set(wanted) - set(output)):
            if _has_content((a,)) and _has_content((b,)) and self._are_synonyms(a, b):
                yield (a,), (b,)
        for long, short, is_swapped in ((output, wanted, False), (wanted, output, True)):
            for (a, link, b), (c, d) in product(_grams(long, 3), _grams(short, 2)):
                if len(link) <= 3 and _share_stem(a, d) and _share_stem(b, c):
                    yield ((c, d), (a, link, b)) if is_swapped else ((a, link, b), (c, d))

    def _are_synonyms(self, a: str, b: str) -> bool:
        """Words that share a stem are excluded: a wrong inflection is an error, not a synonym."""
        chances = self._synonyms(a).get(b, 0), self._synonyms(b).get(a, 0)
        return not _share_stem(a, b) and min(chances) * max(chances) >= _SYNONYM**2


def parse_tree(text: str) -> Tree:
    """From Penn brackets."""
    stack: list[Tree] = [[""]]
    for opening, token in re.findall(r"\(\s*([^\s()]*)|([^\s()]+|\))", text):
        if not token:
            stack.append([opening])
            if len(stack) > _DEEPEST_TREE:
                raise ValueError(f"it is nested more than {_DEEPEST_TREE} deep")
        elif token != ")":
            stack[-1].append(token.lower())
        elif len(stack) > 1:
            stack[-2].append(stack.pop())
        else:
            raise ValueError("a bracket closes too many")
    if len(stack) > 1:
        raise ValueError("a bracket is not closed")
    return stack[0]


def syntactic_pairs(a: Tree, b: Tree) -> Iterator[Paraphrase]:
    """Merges two parses as far as their categories agree (Pang, Knight and Marcu 2003)."""
    shapes = [[child[0] if isinstance(child, list) else None for child in t[1:]] for t in (a, b)]
    if shapes[0] == shapes[1] and None not in shapes[0] and not _have_crossed(a[1:], b[1:]):
        for children in zip(a[1:], b[1:], strict=True):
            yield from syntactic_pairs(*children)
    elif _leaves(a) != _leaves(b) and max(len(_leaves(a)), len(_leaves(b))) <= _LONGEST:
        yield _leaves(a), _leaves(b)


def _leaves(tree: Tree | str) -> Phrase:
    return (tree,) if isinstance(tree, str) else sum(map(_leaves, tree[1:]), ())


def _have_crossed(these: list[Tree], those: list[Tree]) -> bool:
    a, b = ([{w for w in _leaves(t) if _has_content((w,))} for t in s] for s in (these, those))
    return any((x - b[i]) & (y - a[j]) for i, x in enumerate(a) for j, y in enumerate(b) if i != j)


class Hybrid:
    def __init__(
        self,
        language: str,
        learned: set[Paraphrase],
        variants: TermVariants,
        parsed: Mapping[Paraphrase, Sequence[Paraphrase]] | None = None,
    ) -> None:
        """`parsed` holds the syntactic pairs of each pair of sentences."""
        self._learned, self._variants, self._parsed = learned, variants, parsed or {}
        self._negations = NEGATIONS.get(language, frozenset())

    def matched_tokens(self, output: Sequence[str], wanted: Sequence[str]) -> set[int]:
        phrases = (
            {gram for size in range(1, _LONGEST + 1) for gram in _grams(side, size)}
            for side in (output, wanted)
        )
        offered = {pair for pair in product(*phrases) if pair in self._learned}
        offered.update(self._variants.pairs(output, wanted))
        offered.update(self._parsed.get((tuple(output), tuple(wanted)), ()))
        table = {p for p in offered if self._may_agree(*p) and not _contains_another(p, offered)}
        if not table:
            return set()
        orders = (range(len(output)), ter_order(output, wanted))
        return {
            o[n] for o in orders for n in match_by_distance([output[n] for n in o], wanted, table)
        }

    def _may_agree(self, a: Phrase, b: Phrase) -> bool:
        has_digits = any(char.isdigit() for token in a + b for char in token)
        return not has_digits and self._negations.isdisjoint(a) == self._negations.isdisjoint(b)


def match_by_distance(
    output: Sequence[str], wanted: Sequence[str], table: set[Paraphrase]
) -> set[int]:
    """The tokens that the cheapest edit replaces by a pair of the `table`, as TERp does."""
    ending: dict[tuple[str, str], list[Paraphrase]] = {}
    for a, b in sorted(table):
        ending.setdefault((a[-1], b[-1]), []).append((a, b))
    best: dict[tuple[int, int], tuple[float, tuple[int, ...]]] = {}
    for i, j in product(range(len(output) + 1), range(len(wanted) + 1)):
        if not (i and j):
            best[i, j] = (i + j, ())
            continue
        steps = [(1, 1, float(output[i - 1] != wanted[j - 1])), (1, 0, 1.0), (0, 1, 1.0)]
        ways = [(best[i - a, j - b][0] + cost, best[i - a, j - b][1]) for a, b, cost in steps]
        for a, b in ending.get((output[i - 1], wanted[j - 1]), ()):
            first, other = i - len(a), j - len(b)
            if tuple(output[max(0, first) : i]) == a and tuple(wanted[max(0, other) : j]) == b:
                cost, used = best[first, other]
                ways.append((cost + _PARAPHRASE_COST, (*used, *range(first, i))))
        best[i, j] = min(ways)
    return set(best[len(output), len(wanted)][1])


def _contains_another(pair: Paraphrase, pairs: set[Paraphrase]) -> bool:
    return any(
        other != pair and all(o in _grams(p, len(o)) for o, p in zip(other, pair, strict=True))
        for other in pairs
    )


def _grams(tokens: Sequence[str], size: int) -> list[Phrase]:
    return [tuple(tokens[n : n + size]) for n in range(len(tokens) - size + 1)]


def _has_content(phrase: Phrase) -> bool:
    return any(len(token) >= _SHORTEST_CONTENT_WORD and token.isalpha() for token in phrase)


def _share_stem(a: str, b: str) -> bool:
    shared = Prefix.similarity(a, b)
    return shared >= _SHORTEST_CONTENT_WORD and shared >= min(_STEM, len(a), len(b))
