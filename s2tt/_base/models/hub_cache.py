"""The hub's own cache, which other programs share: a folder of files for each commit."""

import re
from contextlib import suppress
from pathlib import Path

from s2tt._base.models.checkpoint_files import is_complete, weight_files

_COMMIT = re.compile(r"[0-9a-f]{7,40}")
_REPOSITORY = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*")


def split_revision(name: str) -> tuple[str, str]:
    """The two parts of `NAME@REVISION`. The second is empty if nothing is pinned."""
    repository, _, revision = name.partition("@")
    return repository, revision


def is_commit(text: object) -> bool:
    return isinstance(text, str) and len(text) == 40 and bool(_COMMIT.fullmatch(text))


def names_commit(revision: str, commit: str) -> bool:
    """Whether `revision` is `commit`, whole or abbreviated."""
    return bool(_COMMIT.fullmatch(revision)) and commit.startswith(revision)


def repository_folder(repository: str) -> Path:
    from huggingface_hub import constants

    return Path(constants.HF_HUB_CACHE).expanduser() / f"models--{repository.replace('/', '--')}"


def cached_checkpoint(name: str) -> Path | None:
    """A complete copy of the pinned revision; or, if none is pinned, of main or else the newest."""
    repository, revision = split_revision(name)
    complete = [folder for folder in _snapshots(repository) if is_complete(_files(folder))]
    commit = revision
    with suppress(OSError, ValueError):
        reference = repository_folder(repository) / "refs" / (revision or "main")
        commit = reference.read_text("ascii").strip()
    named = [folder for folder in complete if names_commit(commit, folder.name)]
    return max(named or ([] if revision else complete), key=_downloaded_at, default=None)


def only_commit_before(repository: str, moment: float) -> str:
    """The commit whose weights had been downloaded by then, if there is just one."""
    with_weights = (folder for folder in _snapshots(repository) if weight_files(_files(folder)))
    commits = [folder.name for folder in with_weights if _downloaded_at(folder) <= moment]
    return commits[0] if len(commits) == 1 else ""


def _snapshots(repository: str) -> list[Path]:
    if _REPOSITORY.fullmatch(repository):
        with suppress(OSError):
            folders = (repository_folder(repository) / "snapshots").iterdir()
            return [folder for folder in folders if is_commit(folder.name)]
    return []


def _files(folder: Path) -> list[str]:
    """Without links whose target has been removed."""
    with suppress(OSError):
        return [path.name for path in folder.iterdir() if path.is_file()]
    return []


def _downloaded_at(folder: Path) -> float:
    return max((folder / file).stat().st_mtime for file in weight_files(_files(folder)))
