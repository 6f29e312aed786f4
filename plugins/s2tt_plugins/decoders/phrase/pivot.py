"""Other wordings of a phrase, found through the source phrases that it translates (Max 2008)."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from s2tt._base.text.tokens import detokenise, tokenise
from s2tt.toolkit import is_punctuation, join_words
from s2tt_plugins.decoders.phrase.model import PhraseModel
from s2tt_plugins.decoders.phrase.table import SCORE_UNIT, PhraseTable

_SOURCE_GIVEN_TARGET, _TARGET_GIVEN_SOURCE = 0, 2
_MOST_PIVOTS = 50
_CANDIDATES = 20
_STEM = 5


def paraphrase(model: PhraseModel, words: Sequence[str], first: int, stop: int) -> list[str]:
    """Ranked by the sum of the pivot score, the language model's and the novelty of the words."""
    language = model.target_language
    before, span, after = (
        tokenise(join_words(part), language)
        for part in (words[:first], words[first:stop], words[stop:])
    )
    while span and is_punctuation(span[-1]):
        after.insert(0, span.pop())
    found = _by_pivot(model.tables[0], [token.lower() for token in span]) if span else {}
    likeliest = sorted(found, key=lambda phrase: -found[phrase])[:_CANDIDATES]

    def merit(phrase: tuple[str, ...]) -> float:
        tokens = (t if t in model.lm.ids else t.lower() for t in (*before, *phrase, *after))
        fluency = sum(score.log_probability for score in model.lm.score(list(tokens)))
        old, new = ({t.lower()[:_STEM] for t in side if len(t) > 3} for side in (span, phrase))
        return math.log(found[phrase] * (1 + len(new - old)) / (1 + len(old | new))) + fluency

    ranked = sorted(likeliest, key=merit, reverse=True)
    return [detokenise([*before, *phrase, *after], language) for phrase in ranked]


def _by_pivot(table: PhraseTable, span: list[str]) -> dict[tuple[str, ...], float]:
    """P(other | span), summed over the source phrases. Scans the target side of the table."""
    tokens, starts = table.targets
    entries = np.flatnonzero(np.diff(starts) == len(span))
    lowered = np.array([word.lower() for word in table.target_words], object)
    for offset, token in enumerate(span):
        entries = entries[(lowered == token)[tokens[starts[entries] + offset]]]
    chances = np.exp(table.scores[entries, _SOURCE_GIVEN_TARGET] * SCORE_UNIT)
    found: dict[tuple[str, ...], float] = defaultdict(float)
    for n in np.argsort(-chances)[:_MOST_PIVOTS]:
        pivot = np.searchsorted(table.entry_starts, entries[n], side="right") - 1
        for other in range(*table.entry_starts[pivot : pivot + 2]):
            phrase = tuple(table.target_words[t] for t in tokens[starts[other] : starts[other + 1]])
            if [token.lower() for token in phrase] != span:
                given = math.exp(table.scores[other, _TARGET_GIVEN_SOURCE] * SCORE_UNIT)
                found[phrase] += chances[n] * given
    return found
