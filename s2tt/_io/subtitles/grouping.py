"""Which words of which cues make a sentence, to be translated as one."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from s2tt._base.text.sentences import is_starter, sentence_starts
from s2tt._base.text.words import CLOSERS, SENTENCE_MARKS, ends_clause, has_unspaced, word_key
from s2tt._io.subtitles.ass_text import placement
from s2tt._io.subtitles.breaks import break_costs, leads_on, tokens_of
from s2tt._io.subtitles.cue import Cue
from s2tt._io.subtitles.turns import Turn

_LONGEST_PAUSE_S = 1.5
_LONGEST_OVERLAP_S = 0.1
_LONGEST_SENTENCE = 60
_LONGEST_CLAUSE = 32
_LONGEST_UNPUNCTUATED = 22
"""In words. A translator drops parts of a longer text that has no punctuation."""
_LETTERS_IN_A_WORD = 2
"""In a script without spaces, where each letter counts as a word."""


@dataclass(frozen=True, order=True)
class Piece:
    """The words of one sentence in one turn of one cue. `first` is their place in the turn."""

    cue: int
    turn: int
    first: int
    words: tuple[str, ...]


def group_sentences(
    cues: Sequence[Cue], turns: Sequence[Sequence[Turn]], language: str
) -> list[list[Piece]]:
    """In the order in which they begin."""
    whole = (s for run in _runs(cues, turns, language) for s in _sentences(run, language))
    return sorted(part for sentence in whole for part in _shortened(sentence, language))


def _runs(
    cues: Sequence[Cue], turns: Sequence[Sequence[Turn]], language: str
) -> Iterator[list[Piece]]:
    """What each speaker says without a pause. Signs and other speakers may come in between."""
    runs: dict[Hashable, list[Piece]] = {}
    for number, cue in enumerate(cues):
        for place, turn in enumerate(turns[number]):
            speaker, piece = _speaker(cue, turn), Piece(number, place, 0, tuple(turn.words))
            run = runs.pop(speaker, [])
            if run and (turn.is_new or place or not _goes_on(run[-1], piece, cues, language)):
                yield run
                run = []
            run += [piece] * bool(piece.words)
            if run and turn.is_closed:
                yield run
            elif run:
                runs[speaker] = run
    yield from runs.values()


def _speaker(cue: Cue, turn: Turn) -> Hashable:
    if not cue.event:
        return turn.voice
    where = tuple(placement("".join(tag.text for tag in cue.tags)))
    return cue.event.style, cue.event.name, cue.event.layer, cue.is_sign, where


def _goes_on(last: Piece, piece: Piece, cues: Sequence[Cue], language: str) -> bool:
    pause = cues[piece.cue].start - cues[last.cue].end
    if not piece.words or not -_LONGEST_OVERLAP_S <= pause <= _LONGEST_PAUSE_S:
        return False
    ending, word = last.words[-1], piece.words[0]
    if word_key(ending) == "no" and ending.endswith("."):
        # The answer ends a cue. The abbreviation stays with its number.
        return False
    is_first = (
        word.istitle() and is_starter(word, language) and word_key(word)[:2] not in ("i", "i'")
    )
    return not (is_first and ending[-1].isalnum() and not leads_on(ending, language))


def _sentences(run: list[Piece], language: str) -> Iterator[list[Piece]]:
    starts = set(sentence_starts([word for piece in run for word in piece.words], language))
    sentence: list[Piece] = []
    for piece, offset in zip(run, accumulate(map(_size, run), initial=0), strict=False):
        inner = (n for n in range(1, _size(piece)) if offset + n in starts)
        for first, stop in pairwise([0, *inner, _size(piece)]):
            if offset + first in starts:
                yield sentence
                sentence = []
            sentence.append(_part(piece, first, stop))
    yield sentence


def _shortened(sentence: list[Piece], language: str) -> Iterator[list[Piece]]:
    """Without punctuation each cue is translated alone, unless it ends on a word like "the"."""
    words = [word for piece in sentence for word in piece.words]
    commas = [n for n, word in enumerate(words, 1) if ends_clause(word)]
    scale = _LETTERS_IN_A_WORD if 2 * sum(map(has_unspaced, words)) > len(words) else 1
    clause = max(stop - first for first, stop in pairwise([0, *commas, len(words)])) / scale
    has_end = words[-1].rstrip(CLOSERS).endswith(SENTENCE_MARKS)
    is_cased = words[0].istitle() and all(piece.words[0].islower() for piece in sentence[1:])
    is_punctuated = clause <= _LONGEST_CLAUSE and (has_end or commas or is_cased)
    is_punctuated = is_punctuated and (has_end or clause <= _LONGEST_UNPUNCTUATED)
    is_punctuated = is_punctuated or (has_end and len(sentence) == 1)
    limit = scale * (_LONGEST_SENTENCE if is_punctuated else _LONGEST_UNPUNCTUATED)
    group: list[Piece] = []
    for piece in (part for whole in sentence for part in _halved(whole, limit, language)):
        fits = sum(map(_size, (*group, piece))) <= limit
        if group and not (fits and (is_punctuated or leads_on(group[-1].words[-1], language))):
            yield group
            group = []
        group.append(piece)
    yield group


def _halved(piece: Piece, limit: int, language: str) -> list[Piece]:
    """Cut at the best break near the middle, until the parts fit."""
    size = _size(piece)
    if size <= limit:
        return [piece]
    costs = break_costs(tokens_of(piece.words), language)
    cut = min(range(size // 4, size - size // 4), key=lambda n: costs[n] + abs(n / size - 0.5))
    halves = _part(piece, 0, cut), _part(piece, cut, size)
    return [part for half in halves for part in _halved(half, limit, language)]


def _part(piece: Piece, first: int, stop: int) -> Piece:
    return Piece(piece.cue, piece.turn, piece.first + first, piece.words[first:stop])


def _size(piece: Piece) -> int:
    return len(piece.words)
