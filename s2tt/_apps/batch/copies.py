"""The copies of videos that --embed writes: their names, and the tracks that go into them."""

import io
import os
from collections.abc import Sequence
from pathlib import Path

from s2tt._apps.batch.inputs import Input
from s2tt._apps.batch.ledger import Ledger
from s2tt._base.errors import InputError
from s2tt._config.schema import Config
from s2tt._io.subtitles.embedding import (
    MATROSKA,
    MUXERS,
    UncopyableError,
    copy_suffix,
    has_own_track,
    track_format,
    write_copy,
)
from s2tt._io.subtitles.formats import WRITERS
from s2tt._io.subtitles.reading import is_subtitles
from s2tt._io.subtitles.tracks import Track
from s2tt._io.subtitles.writer import Heading, Writer


class Copies:
    """One copy of a video holds all the languages, as `film.fr.de.mkv` does."""

    def __init__(self, folder: Path, targets: Sequence[str], ledger: Ledger) -> None:
        self._folder, self._infix, self._ledger = folder, f".{'.'.join(targets)}", ledger

    def endings(self, given: Input) -> list[str]:
        """All that the copy may have, before the video is opened."""
        suffixes = {Path(given.name).suffix.lower(), MATROSKA} & MUXERS.keys()
        return [self._infix + suffix for suffix in suffixes]

    def path(self, given: Input) -> Path | None:
        """None for a file that cannot be read, which is reported when its turn comes."""
        if is_subtitles(given.name):
            raise UncopyableError(f"{given.name}: it has no video, so --embed makes no copy")
        try:
            suffix = copy_suffix(Path(given.name))
        except UncopyableError:
            raise
        except (InputError, OSError):
            return None
        path = Path(f"{self._folder / given.stem}{self._infix}{suffix}")
        if os.path.lexists(path) and not self.is_copy(path):
            raise InputError(f"{given.name}: {path} is in the way, and s2tt did not make it")
        return path

    def is_copy(self, path: Path) -> bool:
        """The track's title tells, if the ledger is lost."""
        if path.suffix not in MUXERS or not Path(path.stem).suffix or not path.is_file():
            return False
        return self._ledger.made_from(path) is not None or has_own_track(path)

    def without_copies(self, inputs: list[Input]) -> list[Input]:
        """A shell's `*.mkv` names the copies of the first run beside their originals."""
        stems = {given.stem.name for given in inputs} | {Path(g.name).name for g in inputs}

        def is_copy_of_another(path: Path) -> bool:
            originals = (path.stem[:n] for n, char in enumerate(path.stem) if char == ".")
            is_inside = path.resolve().is_relative_to(self._folder.resolve())
            return is_inside and not stems.isdisjoint(originals) and self.is_copy(path)

        return [given for given in inputs if not is_copy_of_another(Path(given.name))]


class PendingCopy:
    """Gathers a track for each language while the video is translated."""

    def __init__(self, video: str, path: Path, config: Config) -> None:
        self._video, self._path, self._settings = Path(video), path, config.output
        self._format, self._texts = track_format(path, config.format), dict[str, io.StringIO]()

    def writer(self, heading: Heading) -> Writer:
        text = self._texts[heading.target_language] = io.StringIO()
        return WRITERS[self._format](text, self._settings, heading)

    def write(self) -> None:
        tracks = [Track(code, self._format, text.getvalue()) for code, text in self._texts.items()]
        write_copy(self._video, self._path, tracks)
