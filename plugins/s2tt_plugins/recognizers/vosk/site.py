"""Models from Vosk's site, checked against the checksums of its index."""

import hashlib
import json
import logging
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import urlopen

from s2tt import ConfigurationError
from s2tt.toolkit import (
    ModelStore,
    ModelUnavailableError,
    describe_error,
    extract_zip,
    language_name,
    showing_progress,
    suggest_name,
)

log = logging.getLogger(__name__)

_FIRST_ANSWER_S, _TIMEOUT_S = 9, 30
_LARGEST_MODEL = 16 * 10**9
_SITE_CODES = {"zh": "cn", "vi": "vn", "uk": "ua", "kk": "kz"}


def fetch_by_name(name: str, site: str, store: ModelStore) -> Path:
    def build(destination: Path) -> None:
        index = {entry["name"]: entry for entry in _index(site)}
        if name not in index:
            hint = suggest_name(name, index)
            raise ConfigurationError(f"{name} is neither a folder nor a Vosk model: {hint:.200}")
        _install(index[name], site, destination)

    return store.obtain(name, build)


def fetch_by_language(language: str, site: str, store: ModelStore) -> Path:
    def build(destination: Path) -> None:
        for entry in _index(site):
            is_wanted = entry.get("lang", "").split("-")[0] in (language, _SITE_CODES.get(language))
            if is_wanted and entry.get("type") == "small" and entry.get("obsolete") != "true":
                return _install(entry, site, destination)
        raise ConfigurationError(
            f"Vosk has no small model for {language_name(language)}: "
            "name a model with --recognizer-model"
        )

    return store.obtain(f"vosk-model-small-{language}", build)


@contextmanager
def _downloading(url: str, timeout_s: float = _TIMEOUT_S) -> Iterator[Any]:
    try:
        with urlopen(url, timeout=timeout_s) as response:
            yield response
    except (OSError, HTTPException, ValueError, KeyError, TypeError) as error:
        status, cause = error.code if isinstance(error, HTTPError) else 0, describe_error(error)
        is_lasting = status in (403, 404)
        advice = "check recognizers.vosk.site" if is_lasting else "try again later"
        raise ModelUnavailableError(
            f"cannot download {url} ({cause}): {advice if status else 'check the connection'}, "
            "or name a model's folder with --recognizer-model",
            cause,
            is_lasting,
        ) from error


def _index(site: str) -> list[dict[str, Any]]:
    with _downloading(f"{site.rstrip('/')}/model-list.json", _FIRST_ANSWER_S) as response:
        return [{**entry, "name": str(entry["name"])} for entry in json.load(response)]


def _install(entry: dict[str, Any], site: str, destination: Path) -> None:
    name, digest = entry["name"], hashlib.md5(usedforsecurity=False)
    with tempfile.TemporaryFile(dir=destination.parent) as archive:
        with _downloading(f"{site.rstrip('/')}/{quote(name)}.zip") as response:
            size = response.length or 0
            log.info("Downloading %s (%.0f MB, first use only)", name, size / 1e6)
            with showing_progress(f"Downloading {name}", size) as advance:
                while block := response.read(2**16):
                    digest.update(block)
                    advance(archive.write(block))
        if digest.hexdigest() != str(entry.get("md5")).lower():
            raise ModelUnavailableError(
                f"the download of {name} does not match its checksum: try again",
                "the download broke",
            )
        try:
            with zipfile.ZipFile(archive) as package:
                extract_zip(package, destination, _without_top_folder, _LARGEST_MODEL)
        except (zipfile.BadZipFile, ValueError) as error:
            raise ConfigurationError(f"cannot unpack {name}: {describe_error(error)}") from error


def _without_top_folder(name: PurePosixPath) -> PurePosixPath:
    return PurePosixPath(*name.parts[1:])
