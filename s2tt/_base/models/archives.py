"""Models that come as zip archives."""

import re
import shutil
import zipfile
from collections.abc import Callable
from pathlib import Path, PurePosixPath

_PLAIN_NAME = re.compile(r"\w[\w .+-]*")


def extract_zip(
    archive: zipfile.ZipFile,
    destination: Path,
    place_of: Callable[[PurePosixPath], PurePosixPath | None],
    max_bytes: int,
) -> None:
    """Write each file at `place_of` its name, inside `destination`. None skips the file.

    Only plain names are written, so no file lands outside. Raises ValueError past `max_bytes`.
    """
    members = [member for member in archive.infolist() if not member.is_dir()]
    if sum(member.file_size for member in members) > max_bytes:
        raise ValueError(f"it unpacks to more than the limit of {max_bytes / 1e9:g} GB")
    for member in members:
        place = place_of(PurePosixPath(member.filename))
        if place and place.parts and all(map(_PLAIN_NAME.fullmatch, place.parts)):
            target = destination.joinpath(*place.parts)
            target.parent.mkdir(parents=True, exist_ok=True)
            with archive.open(member) as file, target.open("wb") as copy:
                shutil.copyfileobj(file, copy)
