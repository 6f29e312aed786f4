"""Contextual biasing by rescoring, for a recogniser that can score a given transcript.

Only terms that sound like something in the first pass are tried. A prompt of all terms would not
fit, and makes Whisper hallucinate them.
"""

from collections.abc import Callable

from s2tt._pipeline.glossary.sounds import SoundMatch
from s2tt._pipeline.glossary.spotting import find_sound_alikes, insert_terms
from s2tt._values.glossary import is_name
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import transcript_of

_MIN_SIMILARITY = 0.55
_MIN_SIMILARITY_IF_CONFIDENT = 0.75
_MAX_CANDIDATES = 6
# Added to a term's log probability: even when prompted, a rare spelling is less likely than a
# common word.
_TERM_BONUS = 2.0
_TERM_POSTERIOR = 0.85


def bias_towards_terms(
    network: ConfusionNetwork,
    terms: tuple[str, ...],
    weigh: Callable[[list[str], str], list[float]],
) -> ConfusionNetwork:
    """The network with the names among `terms` that the recogniser finds likely enough.

    `weigh(transcripts, prompt)` gives the log probability of each transcript after the prompt.
    """
    words = transcript_of(network).words

    def priority(match: SoundMatch) -> float:
        confidence = min(word.confidence for word in words[match.first : match.stop])
        return match.similarity - (_MIN_SIMILARITY_IF_CONFIDENT - _MIN_SIMILARITY) * confidence

    found = find_sound_alikes([word.word for word in words], terms, _MIN_SIMILARITY)
    found = [match for match in found if is_name(match.term) and priority(match) >= _MIN_SIMILARITY]
    found = sorted(found, key=priority, reverse=True)[:_MAX_CANDIDATES]
    if not found:
        return network
    candidates = [insert_terms(network, [(match, _TERM_POSTERIOR)]).best.text for match in found]
    prompt = f"{', '.join(dict.fromkeys(match.term for match in found))}."
    baseline, *weights = weigh([network.best.text, *candidates], prompt)
    ranked = sorted(zip(found, weights, strict=True), key=lambda pair: -pair[1])
    return insert_terms(
        network, ((match, _TERM_POSTERIOR) for match, w in ranked if w + _TERM_BONUS > baseline)
    )
