"""Which settings file is read when none is named. Many programs call theirs config.toml."""

import logging
import re
import tomllib
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from platformdirs import user_config_path

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_text
from s2tt._config.registry import KINDS, installed_plugins
from s2tt._config.schema import Config

log = logging.getLogger(__name__)

LARGEST_FILE = 1_000_000
_LANGUAGE = re.compile(r"auto|[a-z]{2,3}([-_]\w{2,4})?", re.IGNORECASE)
_SINGULAR = re.compile(
    r"recognizers?\b|(bare_)?segmenters?\b|one_best|audio_track|\w+s\.|(speech|live|output)\."
    r"|server\.(pairs|max_streams|max_viewers|max_rooms|vosk_sample_rate)"
)
"""Settings whose names no other program is likely to have."""


def usual_file() -> Path | None:
    """./config.toml if it is meant for s2tt, or else the user's own."""
    here, users = Path("config.toml"), user_config_path("s2tt") / "config.toml"
    if here.is_file():
        if _is_ours(here):
            return here
        log.debug("%s is taken for another program's, and is not read", here)
    return users if users.is_file() else None


def _is_ours(file: Path) -> bool:
    """It is if one setting can only be ours, or if at least half are ours but for typos."""
    try:
        settings = _settings(read_text(file, LARGEST_FILE))
    except InputError:
        return False
    known = _known_names()
    if any(_is_singular(name, value) for name, value in settings.items() if name in known):
        return True
    alike = [name for name in settings if _resembles(name, known)]
    # A version and a server's address count for nothing, as every kind of program has them.
    telling = [name for name in alike if not name.startswith(("version", "server"))]
    return len(telling) >= len(settings) - len(alike)


def _is_singular(name: str, value: Any) -> bool:
    if name in ("from", "to"):
        return isinstance(value, str) and bool(_LANGUAGE.fullmatch(value))
    return bool(_SINGULAR.match(name))


def _resembles(name: str, known: Iterable[str]) -> bool:
    parts = name.split(".")
    return any(
        all(get_close_matches(a, [b], cutoff=0.75) for a, b in zip(parts, own, strict=True))
        for own in (other.split(".") for other in known)
        if len(own) == len(parts)
    )


def _known_names() -> set[str]:
    """Each setting and table, and each setting or plugin inside a table."""
    names = {f"{kind}s.{name}" for kind in KINDS for name in installed_plugins().names(kind)}
    for name, field in Config.model_fields.items():
        inner = getattr(field.annotation, "model_fields", ())
        names |= {field.alias or name, *(f"{name}.{key}" for key in inner)}
    return names


def _settings(text: str) -> dict[str, Any]:
    """Values by their names, to a depth of two."""
    try:
        content = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError):
        return _salvaged(text)
    settings: dict[str, Any] = {}
    for name, value in content.items():
        is_table = isinstance(value, dict) and value
        settings |= {f"{name}.{key}": v for key, v in value.items()} if is_table else {name: value}
    return settings


def _salvaged(text: str) -> dict[str, Any]:
    """The same from a file with a syntax error, which is reported only if the file is ours."""
    settings, table = {}, ""
    for line in text.splitlines():
        if header := re.match(r"\s*\[+\s*([\w.-]+)", line):
            table = f"{header[1]}."
        elif pair := re.match(r"""\s*([\w.-]+)\s*[=:]\s*["']?([^\s"']*)""", line):
            settings[".".join(f"{table}{pair[1]}".split(".")[:2])] = pair[2]
    return settings
