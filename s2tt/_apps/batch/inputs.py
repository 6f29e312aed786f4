"""Expands the arguments into input files, and gives each a unique output name."""

import glob
import os
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, takewhile
from pathlib import Path

from s2tt._base.errors import InputError, describe_error
from s2tt._io.audio.recording import MEDIA_SUFFIXES
from s2tt._io.subtitles.reading import SUBTITLE_SUFFIXES

STANDARD_INPUT = "-"
_SUFFIXES = MEDIA_SUFFIXES | SUBTITLE_SUFFIXES


@dataclass(frozen=True)
class Input:
    """`stem` is the path of its outputs inside the output folder, without their endings."""

    name: str
    stem: Path

    @property
    def is_file(self) -> bool:
        """Not a pipe, which can be read only once."""
        return self.name != STANDARD_INPUT and os.path.isfile(self.name)  # noqa: PTH113


def expand(
    arguments: Sequence[str], is_output: Callable[[Path], bool]
) -> tuple[list[Input], list[InputError]]:
    """The files, and the folders and patterns that gave none. Outputs are never found again."""
    inputs, faults = list[Input](), list[InputError]()
    folder_count = sum(map(os.path.isdir, arguments))
    for argument in arguments:
        if os.path.isdir(argument):  # noqa: PTH112
            root, paths = Path(argument), _walk(Path(argument), faults)
            top = Path(root.resolve().name if folder_count > 1 else "")
        elif _is_pattern(argument) and not os.path.lexists(argument):
            parts = Path(argument).expanduser().parts
            root, top = Path(*takewhile(lambda part: not _is_pattern(part), parts)), Path()
            paths = _matches(str(Path(*parts)), faults)
        else:
            stem = "stdin" if argument == STANDARD_INPUT else Path(argument).stem
            inputs.append(Input(argument, Path(stem or "_")))
            continue
        found = [path for path in paths if not is_output(path)]
        if not found:
            faults.append(InputError(f"{argument}: no such file, and no recording is found there"))
        for path in found:
            inside = (part for part in path.relative_to(root).with_suffix("").parts if part != "..")
            inputs.append(Input(str(path), top.joinpath(*inside)))
    return inputs, faults


def unique_output_names(
    inputs: Sequence[Input],
    endings: Callable[[Input], Sequence[str]],
    folder: Path,
    owns: Callable[[Input], bool],
) -> list[Input]:
    """Each file once. A stem goes to the input that `owns` its outputs, or else to the first."""
    distinct: dict[str, Input] = {}
    for given in inputs:
        distinct.setdefault(os.path.realpath(given.name), given)
    taken, named = set(map(_folded, distinct)), dict[str, Input]()
    root = folder.resolve()

    def claim(given: Input, stem: Path) -> bool:
        paths = {_folded(f"{root / stem}{ending}") for ending in endings(given)}
        is_free = taken.isdisjoint(paths)
        taken.update(paths if is_free else ())
        return is_free

    for given in sorted(distinct.values(), key=owns, reverse=True):
        if claim(given, given.stem):
            named[given.name] = given
    for given in distinct.values():
        if given.name not in named:
            stem = next(stem for stem in _longer_stems(given) if claim(given, stem))
            named[given.name] = replace(given, stem=stem)
    return [named[given.name] for given in distinct.values()]


def _longer_stems(given: Input) -> Iterator[Path]:
    whole = f"{given.stem}{Path(given.name).suffix}"
    return map(Path, chain([whole], (f"{whole}.{number}" for number in count(2))))


def _folded(path: str) -> str:
    """Fold case and Unicode form, as some file systems do when they compare names."""
    return unicodedata.normalize("NFC", path).lower()


def _is_pattern(text: str) -> bool:
    return any(char in text for char in "*?[")


def _matches(pattern: str, faults: list[InputError]) -> list[Path]:
    """A pattern that names an ending takes any file that has it."""
    found = sorted(map(Path, glob.glob(pattern, recursive=True)), key=lambda p: -len(p.parts))  # noqa: PTH207
    # A symlink may form a cycle, so only the shortest path to each file is kept.
    paths = sorted({path.resolve(): path for path in found}.values())
    is_loose = pattern.endswith("*")
    nested = (
        _walk(path, faults) if path.is_dir() else [path] * (not is_loose or _is_wanted(path.name))
        for path in paths
    )
    return list(dict.fromkeys(chain.from_iterable(nested)))


def _walk(root: Path, faults: list[InputError]) -> list[Path]:
    def note(error: OSError) -> None:
        faults.append(InputError(f"{error.filename}: {describe_error(error).lower()}"))

    paths, seen = list[Path](), {root.resolve()}
    for folder, inner, names in os.walk(root, onerror=note, followlinks=True):
        # Folders already seen are skipped, because a symlink may form a cycle.
        places = {Path(folder, n).resolve(): n for n in sorted(inner, reverse=True) if n[0] != "."}
        inner[:] = sorted(name for place, name in places.items() if place not in seen)
        seen.update(places)
        paths += [Path(folder, name) for name in sorted(names) if _is_wanted(name)]
    return paths


def _is_wanted(name: str) -> bool:
    return not name.startswith(".") and Path(name).suffix.lower() in _SUFFIXES
