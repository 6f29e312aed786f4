"""Who speaks where in a cue, and the marks around their words that are not translated."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from s2tt._base.text.sentences import is_starter
from s2tt._base.text.words import CLOSERS, SENTENCE_MARKS, ends_sentence, join_words, split_words
from s2tt._io.subtitles.cue import Cue

_DASHES = "-‐–—"
_ANY_DASH = f"[{_DASHES}]"
_NOTES = "♪♫♬♩🎵🎶"
_DASH = re.compile(rf"{_ANY_DASH}(?!{_ANY_DASH}(?!\d))(?=\s*\S)")
_NEGATIVE = re.compile(rf"{_ANY_DASH}[$€£]?[.,]?\d")
_CHEVRONS = re.compile(r">{2,3}")
_NAME = r"[^\W\d_][\w.'’-]*"
_LABEL = re.compile(
    rf"({_NAME}(?: (?:{_NAME}|#?\d+|&)){{0,2}})(?: ?[(\[][^()\[\]]*[)\]])? ?:(?!\S)"
)
_SOUND = re.compile(r"\[[^\[\]]*\]|\([^()]*\)")
_LEADING_NOTES = re.compile(rf"[{_NOTES}]+|#(?= )")
_TRAILING_NOTES = re.compile(rf"(?<![{_NOTES}])[{_NOTES}]+$|(?<= )#$")
_INNER_TURN = re.compile(
    rf"(?<=[.!?…\])]) (?={_ANY_DASH} ?[^{_DASHES}\s])"
    r"| (?=>>+ ?[^\W\d])"
    rf"|(?<=[{_NOTES}]) (?=[{_NOTES}] ?\w)"
    r"|(?<=[.!?…]) (?=[A-Z]{2,}: )"
)
_NOT_NAMES = re.compile(r"note|warning|caution|danger|attention|remember|question|answer|first")


@dataclass
class Turn:
    """`lead` and `trail` are dashes, labels and music notes.

    One that `is_new` begins a sentence, and one that `is_closed` ends its last.
    """

    lead: list[str] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    trail: list[str] = field(default_factory=list)
    voice: str = ""
    is_new: bool = False
    is_closed: bool = False


def recurring_labels(cues: Iterable[Cue]) -> frozenset[str]:
    """Names in title case that stand before a colon more than once, and so are labels."""
    lines = (line.lstrip(f"{_DASHES}> ") for cue in cues for line in cue.lines)
    counts = Counter(label[1] for line in lines if (label := _LABEL.match(line)))
    return frozenset(name for name, count in counts.items() if count > 1 and _is_name(name))


def turns_of(cue: Cue, labels: frozenset[str] = frozenset()) -> list[Turn]:
    if cue.is_sign:
        return [_without_notes(Turn(is_new=True, is_closed=True), join_words(cue.lines))]
    lines = list(_lines(cue))
    has_dashes = any(_DASH.match(line) and not _NEGATIVE.match(line) for _, line in lines)
    named = [label[1] for _, line in lines if (label := _LABEL.match(line)) and _is_name(label[1])]
    labels = labels.union(named) if len(named) > 1 else labels
    turns: list[Turn] = []
    for voice, line in lines:
        last = turns[-1] if turns else None
        turn = _turn(line, last, has_dashes, labels)
        turn.voice = voice
        if last and not last.words and not last.trail and last.voice == voice and not turn.lead:
            # A label on a line of its own belongs to the next.
            last.words, last.trail, last.is_closed = turn.words, turn.trail, turn.is_closed
        elif last and not (turn.is_new or last.is_closed or last.voice != voice):
            last.words += turn.words
            last.trail, last.is_closed = turn.trail, turn.is_closed
        else:
            turns.append(turn)
    return turns


def _lines(cue: Cue) -> Iterator[tuple[str, str]]:
    """Each line with its voice. A line that holds two turns is split."""
    for voice, line in zip(cue.voices or [""] * len(cue.lines), cue.lines, strict=True):
        start = 0
        for space in _INNER_TURN.finditer(line):
            before, after = line[start : space.start()], line[space.end() :]
            has_ended = not before.endswith(".") or ends_sentence(before.split()[-1])
            is_aside = after[0] in _DASHES and after[1:].lstrip()[:1].islower()
            is_number = _NEGATIVE.match(after)
            if after[0] == ">" or (
                has_ended and (_DASH.match(line) or not (is_aside or is_number))
            ):
                yield voice, before
                start = space.end()
        yield voice, line[start:]


def _turn(line: str, last: Turn | None, has_dashes: bool, labels: frozenset[str]) -> Turn:
    is_open = bool(last and last.words and not last.is_closed and not _has_ended(last.words[-1]))
    turn = Turn()
    if mark := _CHEVRONS.match(line) or _DASH.match(line):
        rest = line[mark.end() :].lstrip()
        if _NEGATIVE.match(line) and (is_open or not has_dashes):
            # It may be a minus sign, so it stays with its number either way.
            turn.is_new = last is not None and not is_open
        elif not (last and is_open and line[0] != ">" and _is_aside(rest, last)):
            turn.lead, turn.is_new, line = [mark.group()], True, rest
    if label := _LABEL.match(line):
        rest = line[label.end() :].lstrip()
        goes_on = is_open and not turn.lead and rest[:1].islower() and not (last and last.lead)
        if not goes_on and (label[1] in labels or _is_label(label[1], rest)):
            turn.lead, turn.is_new, line = turn.lead + split_words(label.group()), True, rest
    if _SOUND.fullmatch(line):
        turn.is_new = turn.is_closed = True
    return _without_notes(turn, line)


def _without_notes(turn: Turn, line: str) -> Turn:
    if notes := _LEADING_NOTES.match(line):
        turn.lead.append(notes.group())
        turn.is_new, line = True, line[notes.end() :]
    if notes := _TRAILING_NOTES.search(line):
        turn.trail.append(notes.group())
        turn.is_closed, line = True, line[: notes.start()]
    turn.words = split_words(line)
    return turn


def _has_ended(word: str) -> bool:
    return word.rstrip(CLOSERS).endswith((*SENTENCE_MARKS, *_DASHES))


def _is_aside(rest: str, last: Turn) -> bool:
    """Whether a dash in mid-sentence is punctuation that happens to begin a line."""
    has_capitals = not " ".join(last.words).islower()
    is_paired = any(word in _DASHES for word in (*last.words, *rest.split()))
    return is_paired or (not last.lead and rest[:1].islower() and has_capitals)


def _is_name(name: str) -> bool:
    first = name.split()[0]
    is_word = is_starter(first) or _NOT_NAMES.fullmatch(first.lower())
    return not is_word and not any(word[0].islower() for word in name.split())


def _is_label(name: str, rest: str) -> bool:
    """In a text in capitals, only a short name stands out as one."""
    if not name.isupper():
        return _is_name(name) and name[-1].isdigit() and name.lower().startswith("speaker")
    is_short = len([word for word in name.split() if word.isalpha()]) <= 2
    return not rest.isupper() or (is_short and _is_name(name))
