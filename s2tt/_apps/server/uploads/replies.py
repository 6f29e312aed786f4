"""A result in the response formats of OpenAI's audio API."""

import math
import zlib
from collections.abc import Sequence
from statistics import fmean
from typing import Any

from s2tt._apps.server.uploads.job import Outcome
from s2tt._base.text.languages import language_name
from s2tt._base.text.words import is_punctuation, join_words
from s2tt._values.segment import Segment, translation_to_dict

FORMATS = ("json", "text", "srt", "vtt", "verbose_json")
_OUTER_MARKS = '.,;:!?…«»“”„"()¿¡。，、！？'


def text_of(outcome: Outcome) -> str:
    return join_words(segment.translation.text for segment in outcome.segments)


def as_short(outcome: Outcome) -> dict[str, Any]:
    usage = {"type": "duration", "seconds": math.ceil(outcome.seconds)}
    gaps = {"gaps": [gap.to_dict() for gap in outcome.gaps]} if outcome.gaps else {}
    return {"text": text_of(outcome), "usage": usage} | gaps


def as_verbose(
    outcome: Outcome, task: str, language: str, granularities: Sequence[str]
) -> dict[str, Any]:
    """`language` counts only if nothing was said."""
    code = outcome.segments[0].target_language if outcome.segments else language
    reply = as_short(outcome) | {
        "task": task,
        "language": language_name(code).lower(),
        "duration": round(outcome.seconds, 2),
    }
    if "segment" in granularities:
        reply["segments"] = list(map(_segment, outcome.segments))
    if "word" in granularities:
        reply["words"] = [word for segment in outcome.segments for word in _words(segment)]
    return reply


def _segment(segment: Segment) -> dict[str, Any]:
    """There are no token ids to give. Silence never reaches the recogniser, so its chance is 0."""
    own, data = segment.to_dict(), segment.translation.text.encode()
    scores = [max(word.score, 1e-4) for word in segment.translation.words] or [1.0]
    return translation_to_dict(segment.translation) | {
        "id": segment.id,
        "seek": round(100 * segment.start),
        "start": own["start"],
        "end": own["end"],
        "text": f" {segment.translation.text}",
        "tokens": [],
        "temperature": 0.0,
        "avg_logprob": round(fmean(map(math.log, scores)), 4),
        "compression_ratio": round(len(data) / len(zlib.compress(data)), 4),
        "no_speech_prob": 0.0,
        "source": own["source"],
    }


def _words(segment: Segment) -> list[dict[str, Any]]:
    """A translated word has the time of the word that it stands for, but never goes back."""
    words, start = [], segment.start
    for word in segment.translation.words:
        said = segment.source.words[min(word.origin or 0, len(segment.source.words) - 1)]
        start = max(start, said.start)
        times = {"start": round(start, 3), "end": round(max(start, said.end), 3)}
        if not is_punctuation(word.word):
            words.append(
                {"word": word.word.strip(_OUTER_MARKS), **times, "score": round(word.score, 3)}
            )
    return words
