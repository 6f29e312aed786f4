"""Listening again, for the terms that may have been said.

A prompt of all terms would not fit, and makes Whisper invent them. So only those are offered that
sound like something in the first pass, and Whisper only says how likely each is in that place.
"""

from collections.abc import Callable

from s2tt._glossary.sounds import Likeness
from s2tt._glossary.spotting import candidates, entered
from s2tt._glossary.terms import is_name
from s2tt._lattice.network import ConfusionNetwork
from s2tt._segment import transcript_of

_LEAST_LIKENESS = 0.55
_LEAST_FOR_SURE_WORDS = 0.75
_MOST_TRIALS = 6
# In log probability. Even when prompted, a rare spelling is less likely than a common word.
_HANDICAP = 2.0
_BELIEF = 0.85


def biased(
    network: ConfusionNetwork,
    terms: tuple[str, ...],
    weigh: Callable[[list[str], str], list[float]],
) -> ConfusionNetwork:
    """`weigh` gives the log probabilities of some transcripts, after a prompt."""
    heard = transcript_of(network).words

    def promise(like: Likeness) -> float:
        confidence = min(word.confidence for word in heard[like.first : like.stop])
        return like.degree - (_LEAST_FOR_SURE_WORDS - _LEAST_LIKENESS) * confidence

    found = candidates([word.word for word in heard], terms, _LEAST_LIKENESS)
    found = [like for like in found if is_name(like.term) and promise(like) >= _LEAST_LIKENESS]
    found = sorted(found, key=promise, reverse=True)[:_MOST_TRIALS]
    if not found:
        return network
    trials = [entered(network, [(like, _BELIEF)]).best.text for like in found]
    prompt = f"{', '.join(dict.fromkeys(like.term for like in found))}."
    as_heard, *weights = weigh([network.best.text, *trials], prompt)
    ranked = sorted(zip(found, weights, strict=True), key=lambda pair: -pair[1])
    return entered(network, ((like, _BELIEF) for like, w in ranked if w + _HANDICAP > as_heard))
