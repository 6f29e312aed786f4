"""Loading a Vosk model with a wider lattice beam than its own."""

import os
import re
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import vosk

from s2tt import ConfigurationError
from s2tt.toolkit import read_text

_BEAM = re.compile(r"^\s*--lattice-beam=([\d.]+).*$", re.MULTILINE)


def load_model(folder: Path, lattice_beam: float) -> Any:
    """Widen the lattice beam, because small models prune too hard to give alternatives.

    The beam can be set only in conf/model.conf, so Vosk loads a linked copy of the folder.
    """
    if not any((folder / name).is_file() for name in ("am/final.mdl", "final.mdl")):
        raise ConfigurationError(f"{folder}: not a Vosk model, as it has no am/final.mdl")
    vosk.SetLogLevel(-2)
    with _scratch_folder() as scratch:
        shown = folder
        if (folder / "conf/model.conf").is_file() or not str(folder).isascii():
            shown = stand_in(folder, Path(scratch, "model"), lattice_beam)
        try:
            return vosk.Model(str(shown))
        except Exception as error:
            raise ConfigurationError(f"{folder}: Vosk cannot load this model") from error


def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """On Windows, Vosk opens only ASCII paths, and the usual folder has the user's name in it."""
    for place in (tempfile.gettempdir(), os.environ.get("PUBLIC"), os.environ.get("PROGRAMDATA")):
        if place and place.isascii():
            with suppress(OSError):
                return tempfile.TemporaryDirectory(dir=place, ignore_cleanup_errors=True)
    return tempfile.TemporaryDirectory(ignore_cleanup_errors=True)


def stand_in(folder: Path, place: Path, lattice_beam: float) -> Path:
    shutil.copytree(folder, place, copy_function=_link)
    # The copy is made writable, so that it can be changed and removed if the model is read-only.
    for directory in (place, *filter(Path.is_dir, place.rglob("*"))):
        directory.chmod(0o700)
    if not (folder / "conf/model.conf").is_file():
        return place
    settings = read_text(folder / "conf/model.conf")
    beam = max([lattice_beam, *map(float, _BEAM.findall(settings))])
    (place / "conf/model.conf").unlink()
    widened = f"{_BEAM.sub('', settings)}\n--lattice-beam={beam}\n" if beam else settings
    (place / "conf/model.conf").write_text(widened, "utf-8")
    return place


def _link(source: str, destination: str) -> None:
    """Windows allows symbolic links to few users, and hard links only within a drive."""
    for link in (Path(destination).symlink_to, Path(destination).hardlink_to):
        with suppress(OSError):
            link(Path(source).resolve())
            return
    shutil.copyfile(source, destination)
