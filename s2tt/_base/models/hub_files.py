"""One file of the hub: its size and checksum, and its download.

`hf_hub_download` is not used: it checks no checksum, and waits out a busy hub for minutes.
"""

import hashlib
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from huggingface_hub import constants, get_hf_file_metadata, get_session, hf_hub_url
from huggingface_hub.utils import build_hf_headers, hf_raise_for_status  # type: ignore[attr-defined]

from s2tt._base.atomic import move_into_place
from s2tt._base.errors import describe_error

_TRIES_WITHOUT_PROGRESS = 2
_PAUSE_S = 0.5


class BrokenDownloadError(Exception):
    pass


@dataclass(frozen=True)
class HubFile:
    name: str
    url: str
    size: int | None
    etag: str

    @classmethod
    def look_up(cls, repository: str, commit: str, name: str) -> Self:
        url = hf_hub_url(repository, name, revision=commit)
        facts = get_hf_file_metadata(url, timeout=constants.HF_HUB_ETAG_TIMEOUT)
        if facts.commit_hash != commit:
            raise BrokenDownloadError(f"{name} did not come from the commit asked for")
        return cls(name, url, facts.size, facts.etag or "")

    def is_at(self, path: Path) -> bool:
        """The ETag is the SHA-256 of a large file, and git's hash of a small one."""
        if not path.is_file() or self.size not in (size := path.stat().st_size, None):
            return False
        if re.fullmatch(r"[0-9a-f]{64}", self.etag):
            return _digest(path, "sha256") == self.etag
        if re.fullmatch(r"[0-9a-f]{40}", self.etag):
            # A mirror may give the SHA-1 of the bare content.
            return any(
                _digest(path, "sha1", head) == self.etag for head in (b"blob %d\0" % size, b"")
            )
        return True

    def download(self, path: Path, draft: Path, advance: Callable[[int], None]) -> None:
        """The bytes gather in `draft`, from which a later try or a later run goes on."""
        draft.touch()
        advance(furthest := draft.stat().st_size)
        failures = 0
        while fault := self._append(draft, advance):
            size = draft.stat().st_size
            failures, furthest = 1 if size > furthest else failures + 1, max(size, furthest)
            if failures >= _TRIES_WITHOUT_PROGRESS:
                raise BrokenDownloadError(f"{self.name} stopped arriving ({fault})")
            time.sleep(_PAUSE_S)
        if not self.is_at(draft):
            draft.unlink()
            raise BrokenDownloadError(f"{self.name} does not match its checksum")
        move_into_place(draft, path)

    def _append(self, draft: Path, advance: Callable[[int], None]) -> str | None:
        """Fetch what `draft` lacks. The result says why the transfer stopped short, if it did."""
        start, headers = draft.stat().st_size, build_hf_headers()
        if start and self.size is not None:
            if start >= self.size:
                return None
            headers |= {"Range": f"bytes={start}-", "Accept-Encoding": "identity"}
        timeout = constants.HF_HUB_DOWNLOAD_TIMEOUT
        try:
            with get_session().stream(
                "GET", self.url, headers=headers, timeout=timeout
            ) as response:
                hf_raise_for_status(response)
                if response.status_code != 206:
                    advance(-start)
                with draft.open("ab" if response.status_code == 206 else "wb") as file:
                    for block in response.iter_bytes():
                        advance(file.write(block))
        except OSError:
            # The hub's refusals and the disk's faults are OSErrors; those of the transfer are not.
            raise
        except Exception as error:
            return describe_error(error)
        return "it ended early" if draft.stat().st_size < (self.size or 0) else None


def _digest(path: Path, algorithm: str, head: bytes = b"") -> str:
    with path.open("rb") as file:
        digest = hashlib.new(algorithm, head, usedforsecurity=False)
        return hashlib.file_digest(file, lambda: digest).hexdigest()
