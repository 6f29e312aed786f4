"""Rolling captions, in which each cue repeats some of the one before, as ordinary cues."""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from s2tt._base.text.words import join_words, split_words
from s2tt._io.subtitles.cue import Cue

_FLASH_S = 0.1
_TOUCHING_S = 0.5
_LONGEST_PAUSE_S = 10.0
_STEPS_OF_A_RUN = 3


@dataclass(frozen=True)
class _Step:
    """What a cue adds to the one before: a `tail` for its last line, and new `lines`."""

    tail: str = ""
    lines: tuple[str, ...] = ()

    @property
    def adds_text(self) -> bool:
        return bool(self.tail or self.lines)


def unrolled(cues: list[Cue]) -> list[Cue]:
    """Each line once, from when it appears until the next does. Ordinary cues are unchanged."""
    steps = _believed([_step(*pair) for pair in pairwise(cues)], cues)
    done, previous = cues[:1], None
    for (before, cue), step in zip(pairwise(cues), steps, strict=True):
        if step is None or _is_said_again(before, cue, previous):
            done.append(cue)
        else:
            last = done[-1]
            end = min(last.end, cue.start) if step.lines else max(last.end, cue.end)
            done[-1] = replace(last, end=end, lines=(*last.lines[:-1], last.lines[-1] + step.tail))
            if step.lines:
                done.append(replace(cue, lines=step.lines, voices=cue.voices[-len(step.lines) :]))
        previous = step
    return done


def _step(before: Cue, cue: Cue) -> _Step | None:
    """None unless `cue` begins with the last lines of `before`."""
    pause = cue.start - before.end
    is_later = before.start <= cue.start and -_TOUCHING_S <= pause <= _LONGEST_PAUSE_S
    if not is_later or before.is_sign or cue.is_sign or not _look_alike(before, cue):
        return None
    found = (_step_after(before.lines[first:], cue.lines) for first in range(len(before.lines)))
    steps = [step for step in found if step and (step.lines or pause <= _TOUCHING_S)]
    steps = [step for step in steps if not _splits_word(before, step)]
    # A line that fills the window by being said again looks like a pause, but for its length.
    return next((s for s in steps if s.adds_text or _is_flash(cue)), steps[0] if steps else None)


def _step_after(repeated: tuple[str, ...], lines: tuple[str, ...]) -> _Step | None:
    """Line breaks are ignored, because a growing text may be wrapped again."""
    old = join_words(repeated)
    if not join_words(lines).startswith(old):
        return None
    count = next(n for n in range(1, len(lines) + 1) if len(join_words(lines[:n])) >= len(old))
    return _Step(join_words(lines[:count])[len(old) :], lines[count:])


def _splits_word(before: Cue, step: _Step) -> bool:
    """A word does not grow, as "No" into "Nothing", unless letters come as they are typed."""
    is_one_word = len(split_words(before.lines[-1][-1] + step.tail[:1])) == 1
    return step.tail[:1].isalnum() and is_one_word and before.end - before.start > _TOUCHING_S


def _believed(steps: list[_Step | None], cues: list[Cue]) -> list[_Step | None]:
    """All steps if most of the file rolls, and otherwise only long runs of them."""
    adding = sum(step.adds_text for step in steps if step)
    flashes = sum(
        _is_flash(cue) and not step.adds_text
        for step, cue in zip(steps, cues[1:], strict=True)
        if step
    )
    if adding + flashes >= max(2, steps.count(None)):
        return steps
    believed: list[_Step | None] = []
    for _, group in groupby(steps, bool):
        run = list(group)
        rolls = sum(step.adds_text for step in run if step) >= _STEPS_OF_A_RUN
        believed += run if rolls else [None] * len(run)
    return believed


def _is_said_again(before: Cue, cue: Cue, previous: _Step | None) -> bool:
    """One line shown twice at length, unless it has just finished growing."""
    has_grown = previous is not None and bool(previous.tail)
    is_same = len(cue.lines) == 1 and cue.lines == before.lines
    return is_same and not _is_flash(cue) and not has_grown


def _look_alike(before: Cue, cue: Cue) -> bool:
    if not (before.event and cue.event):
        return True
    has_inline_tags = any(tag.place and not tag.closes for tag in (*before.tags, *cue.tags))
    return not has_inline_tags and replace(before.event, number=cue.event.number) == cue.event


def _is_flash(cue: Cue) -> bool:
    return cue.end - cue.start < _FLASH_S
