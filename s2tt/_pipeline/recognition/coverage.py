"""Holds the recognised words against the voiced time, and recognises again what they miss.

Whisper skips a quieter speaker or a repeat, and stretches a neighbouring word over the hole. So a
word covers only as much speech as it takes to say.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from s2tt._pipeline.recognition.timing import fit_to_speech
from s2tt._pipeline.vad.endpointer import FRAME_S, Utterance
from s2tt._pipeline.vad.silero import FRAME
from s2tt._values.gap import UNRECOGNIZED, Gap
from s2tt._values.nbest import join_networks
from s2tt._values.network import ConfusionNetwork
from s2tt._values.segment import transcript_of

Recognize = Callable[[Utterance], ConfusionNetwork]
"""Gives a network that is timed from the utterance's first sample."""

_WORD_S, _LETTER_S = 0.35, 0.09
# Less than this is usually a filler or a drawn-out word, unless it stands alone and is quiet.
_MIN_HOLE_S = 0.8
_MIN_QUIET_HOLE_S, _QUIET_RATIO = 0.25, 0.35
_MIN_GAP_S = 0.6
_PAUSE_S, _REACH_S = 0.09, 0.7
_PEAK = 0.6
_MIN_CONFIDENCE = 0.35
_MIN_NEW_LETTERS = 2
_MAX_DEPTH = 3
_FILLERS = re.compile(r"(?i)\b(u+[mh]+|[aeä]h+m*|erm?|euh|h?m+|mhm)\b")


@dataclass(frozen=True)
class Recognized:
    """A network on the stream's clock, and the speech that gave no words."""

    network: ConfusionNetwork
    gaps: tuple[Gap, ...] = ()


def cover(
    utterance: Utterance, first: ConfusionNetwork, recognize: Recognize, depth: int = 0
) -> Recognized:
    """`first` is what `recognize` made of the whole utterance.

    Each hole is tried by itself. If one has words, the speech around it is recognised again too,
    because the times of the words beside a hole cannot be trusted to splice them.
    """
    holes, kept = _holes(utterance, first), fit_to_speech(first, utterance)
    if not holes:
        return Recognized(kept)
    if holes == [(utterance.start, utterance.end)] and not depth:
        return _cover_whole(utterance, first, recognize)
    cuts = sorted({time for hole in holes for time in hole} - {utterance.start, utterance.end})
    if not cuts or depth == _MAX_DEPTH:
        return Recognized(kept, _gaps([utterance.between(*hole) for hole in holes]))
    pieces = utterance.split_at(cuts)
    starts = [utterance.start, *cuts]
    tried = {
        n: _recognize_alone(piece, recognize)
        for n, piece in enumerate(pieces)
        if any(start <= starts[n] < end for start, end in holes)
    }
    unheard = _gaps([pieces[n] for n, network in tried.items() if not network.best.text])
    if not any(_has_new_words(pieces[n], tried[n], first, utterance.start) for n in tried):
        return Recognized(kept, unheard)
    networks = [
        tried[n] if n in tried else recognize(piece) if piece.speech_s else ConfusionNetwork()
        for n, piece in enumerate(pieces)
    ]
    return _if_more(pieces, networks, first, recognize, depth + 1) or Recognized(kept, unheard)


def _cover_whole(utterance: Utterance, first: ConfusionNetwork, recognize: Recognize) -> Recognized:
    """Next to nothing was heard, so each half is tried at its own level."""
    middle = (utterance.start + utterance.end) / 2
    halves = utterance.split_at(
        sorted(utterance.pauses(_PAUSE_S), key=lambda t: abs(t - middle))[:1]
    )
    networks = [_recognize_alone(half, recognize) for half in halves]
    more = _if_more(halves, networks, first, recognize, 1)
    return more or cover(utterance, first, recognize, _MAX_DEPTH)


def _if_more(
    pieces: list[Utterance],
    networks: list[ConfusionNetwork],
    first: ConfusionNetwork,
    recognize: Recognize,
    depth: int,
) -> Recognized | None:
    """The pieces together, if they hold more than `first`.

    A piece may skip words in its turn, so it is covered before it is compared.
    """
    parts = [cover(p, n, recognize, depth) for p, n in zip(pieces, networks, strict=True)]
    network = join_networks([part.network for part in parts])
    if _letters(network.best.text) <= _letters(first.best.text):
        return None
    return Recognized(network, tuple(gap for part in parts for gap in part.gaps))


def _recognize_alone(piece: Utterance, recognize: Recognize) -> ConfusionNetwork:
    """At full level. Words of low confidence here are mostly laughter or noise, and are refused."""
    gain = _PEAK / max(float(np.abs(piece.samples).max(initial=0)), 1e-4)
    network = recognize(replace(piece, samples=(piece.samples * gain).astype(np.float32)))
    words = transcript_of(network).words
    is_credible = words and fmean(word.confidence for word in words) >= _MIN_CONFIDENCE
    return network if is_credible else ConfusionNetwork()


def _has_new_words(
    piece: Utterance, alone: ConfusionNetwork, first: ConfusionNetwork, offset: float
) -> bool:
    words = transcript_of(first.with_offset(offset)).words
    inside = (w.word for w in words if piece.start <= w.start and w.end <= piece.end + _WORD_S)
    said = _FILLERS.sub("", alone.best.text)
    return _letters(said) >= _letters("".join(inside)) + _MIN_NEW_LETTERS


def _gaps(pieces: list[Utterance]) -> tuple[Gap, ...]:
    return tuple(
        Gap(*piece.voiced_span(), UNRECOGNIZED, "there seems to be speech, but no words were heard")
        for piece in pieces
        if piece.speech_s >= _MIN_GAP_S
    )


def _letters(text: str) -> int:
    return sum(map(str.isalnum, text))


def _longest_s(word: str) -> float:
    """Digits, symbols and acronyms take long to say, as does a letter of a syllabic script."""
    letters = len(word.encode()) + 4 * sum(char.isdigit() or char in "%$€£" for char in word)
    return _WORD_S + _LETTER_S * (letters + 2 * sum(map(str.isupper, word[1:])))


def _holes(utterance: Utterance, network: ConfusionNetwork) -> list[tuple[float, float]]:
    """The stretches that no word covers, widened or narrowed to the nearest pauses."""
    voiced = np.array(utterance.voiced, dtype=bool)
    frames, words = np.flatnonzero(voiced), transcript_of(network).words
    if not words:
        return [(utterance.start, utterance.end)] if utterance.speech_s >= _MIN_GAP_S else []
    is_open = voiced.copy()
    for word in words:
        # Word times may be short of a word's edges, so each also covers what is within its reach.
        own = frames[frames >= (word.start - _LETTER_S) / FRAME_S]
        own = own[own <= (word.end + _WORD_S) / FRAME_S]
        is_open[own[: round(_longest_s(word.word) / FRAME_S)]] = False
    holes: list[tuple[float, float]] = []
    for is_hole, group in groupby(frames.tolist(), is_open.__getitem__):
        run = list(group)
        if is_hole and (len(run) * FRAME_S >= _MIN_HOLE_S or _is_aside(utterance, run, frames)):
            start = utterance.start if run[0] == frames[0] else _cut(utterance, run[0], -1)
            end = utterance.end if run[-1] == frames[-1] else _cut(utterance, run[-1] + 1, 1)
            if holes and start <= holes[-1][1]:
                start = holes.pop()[0]
            holes += [(start, end)] * (end > start)
    return holes


def _is_aside(utterance: Utterance, run: list[int], frames: NDArray[np.intp]) -> bool:
    """A short sound that is followed by silence, and is far quieter than the other speech."""
    if len(run) * FRAME_S < _MIN_QUIET_HOLE_S or run[-1] + 1 in frames:
        return False
    levels = utterance.samples.reshape(-1, FRAME).std(axis=1)
    is_quiet = levels[run].max() < _QUIET_RATIO * np.percentile(levels[frames], 90)
    return bool(is_quiet) and run[0] - 1 not in frames


def _cut(utterance: Utterance, frame: int, outwards: int) -> float:
    """The nearest pause in voiced time, or else a quiet frame. Ties go `outwards` from the hole."""
    time = utterance.start + frame * FRAME_S

    def distance(pause: float) -> float:
        is_inside = (pause - time) * outwards < 0
        return utterance.between(*sorted((time, pause))).speech_s * (2 if is_inside else 1)

    pause = min([utterance.start, *utterance.pauses(_PAUSE_S), utterance.end], key=distance)
    return pause if distance(pause) <= _REACH_S else utterance.quietest_near(time)
