"""Contextual biasing by rescoring, for a recogniser that can score a given transcript.

Only terms that sound like something in the first pass are tried. A prompt of all terms would not
fit, and makes Whisper invent them.
"""

from collections.abc import Callable

from s2tt._pipeline.glossary.sounds import Likeness
from s2tt._pipeline.glossary.spotting import find_sound_alikes, insert_terms
from s2tt._values.glossary import is_name
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import transcript_of

_LEAST_LIKENESS = 0.55
_LEAST_FOR_SURE_WORDS = 0.75
_MOST_TRIALS = 6
# In log probability. Even when prompted, a rare spelling is less likely than a common word.
_HANDICAP = 2.0
_BELIEF = 0.85


def bias_towards_terms(
    network: ConfusionNetwork,
    terms: tuple[str, ...],
    weigh: Callable[[list[str], str], list[float]],
) -> ConfusionNetwork:
    """The network with the names among `terms` that the recogniser finds likely enough.

    `weigh(transcripts, prompt)` gives the log probability of each transcript after the prompt.
    """
    heard = transcript_of(network).words

    def promise(like: Likeness) -> float:
        confidence = min(word.confidence for word in heard[like.first : like.stop])
        return like.degree - (_LEAST_FOR_SURE_WORDS - _LEAST_LIKENESS) * confidence

    found = find_sound_alikes([word.word for word in heard], terms, _LEAST_LIKENESS)
    found = [like for like in found if is_name(like.term) and promise(like) >= _LEAST_LIKENESS]
    found = sorted(found, key=promise, reverse=True)[:_MOST_TRIALS]
    if not found:
        return network
    trials = [insert_terms(network, [(like, _BELIEF)]).best.text for like in found]
    prompt = f"{', '.join(dict.fromkeys(like.term for like in found))}."
    as_heard, *weights = weigh([network.best.text, *trials], prompt)
    ranked = sorted(zip(found, weights, strict=True), key=lambda pair: -pair[1])
    return insert_terms(
        network, ((like, _BELIEF) for like, w in ranked if w + _HANDICAP > as_heard)
    )
