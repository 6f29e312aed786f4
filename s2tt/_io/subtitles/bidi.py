"""Marks a right-to-left line, because players lay out every line from the left."""

from dataclasses import replace

from s2tt._base.text.direction import EMBED_RTL, END_EMBEDDING, is_right_to_left, with_signs_held
from s2tt._io.subtitles.layout import Line


def embedding_of(line: Line) -> tuple[str, str]:
    """What stands before and after the line."""
    return (EMBED_RTL, END_EMBEDDING) if is_right_to_left(line[0].language) else ("", "")


def with_signs(line: Line) -> Line:
    """The first word is left alone if it has a dash, which may mark a speaker."""
    if not is_right_to_left(line[0].language):
        return line
    first = int(line[0].text.startswith("-"))
    return (*line[:first], *(replace(t, text=with_signs_held(t.text)) for t in line[first:]))


def as_one_run(line: Line) -> Line:
    """A doubt marks all of a right-to-left line, as libass would reorder it around `<i>`."""
    if is_right_to_left(line[0].language) and any(token.doubtful for token in line):
        return tuple(replace(token, doubtful=True) for token in line)
    return line
