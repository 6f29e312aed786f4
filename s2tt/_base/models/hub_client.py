"""Downloads from the Hugging Face hub. Only data is fetched: never a pickle, never code."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from huggingface_hub import constants

from s2tt._base.models import hub_errors
from s2tt._base.models.errors import ModelUnavailableError
from s2tt._base.models.hub_cache import cached_checkpoint, repository_folder, split_revision
from s2tt._base.models.hub_commits import find_commit
from s2tt._base.models.hub_files import BrokenDownloadError, HubFile
from s2tt._base.models.locks import exclusive
from s2tt._base.progress import megabytes, showing_progress

log = logging.getLogger(__name__)


def fetch_checkpoint(name: str) -> Path:
    """Where the hub fails, a complete copy in its cache serves."""
    try:
        return _fetch(name)
    except ModelUnavailableError:
        if folder := cached_checkpoint(name):
            return folder
        raise


def _fetch(name: str) -> Path:
    if constants.HF_HUB_OFFLINE:
        raise hub_errors.offline(name)
    try:
        with _without_library_warnings():
            return _download(name)
    except ModelUnavailableError:
        raise
    except BrokenDownloadError as error:
        raise hub_errors.broken_download(name, str(error)) from error
    except Exception as error:
        raise hub_errors.explain(name, error) from error


def _download(name: str) -> Path:
    repository, _ = split_revision(name)
    root = repository_folder(repository)
    with showing_progress(f"Looking up {name}"):
        commit = find_commit(name)
        files = [HubFile.look_up(repository, commit.id, file) for file in commit.files]
        folder = root / "snapshots" / commit.id
        if not (missing := [file for file in files if not file.is_at(folder / file.name)]):
            return folder
    for needed in (folder, root / "blobs"):
        needed.mkdir(parents=True, exist_ok=True)
    with exclusive(root.parent / ".locks" / root.name / "s2tt.lock", name):
        missing = [file for file in missing if not file.is_at(folder / file.name)]
        # A damaged file goes first, so that it cannot pass for a complete copy.
        for file in missing:
            (folder / file.name).unlink(missing_ok=True)
        size = sum(file.size or 0 for file in missing)
        log.info("Downloading %s (%s MB, first use only)", name, megabytes(size))
        with showing_progress(f"Downloading {name}", size) as advance:
            for file in missing:
                draft = root / "blobs" / f"{commit.id:.12}-{file.name}.incomplete"
                file.download(folder / file.name, draft, advance)
    return folder


@contextmanager
def _without_library_warnings() -> Iterator[None]:
    """The client prints the hub's notices, such as one for each user without a token."""
    library = logging.getLogger("huggingface_hub")
    is_default = library.level == logging.WARNING
    if is_default:
        library.setLevel(logging.ERROR)
    try:
        yield
    finally:
        if is_default:
            library.setLevel(logging.WARNING)
