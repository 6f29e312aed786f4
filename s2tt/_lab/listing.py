"""A list of recordings, each with a text."""

from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_lines


def read_listing(path: Path, what: str) -> list[tuple[Path, str]]:
    clips = []
    for number, line in enumerate(read_lines(path), start=1):
        name, tab, text = line.strip().partition("\t")
        if name and not tab:
            raise InputError(f"{path}: line {number}: expected a recording, a tab and its {what}")
        if name and not (path.parent / name).is_file():
            raise InputError(f"{path}: line {number}: no such recording: {name:.80}")
        clips += [(path.parent / name, text)] * bool(name)
    if not clips:
        raise InputError(f"{path}: it is empty")
    return clips
