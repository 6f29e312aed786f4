"""Finds the commit of a hub model that has weights other than pickles."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from huggingface_hub import HfApi, constants

from s2tt._base.models.checkpoint_files import wanted_files, weight_files
from s2tt._base.models.hub_cache import is_commit, split_revision
from s2tt._base.models.hub_errors import no_safetensors, status_of

_Answer = TypeVar("_Answer")
_CONVERSION_BOT = "SFconvertbot"
# The first request tells whether there is a hub at all. Later ones follow the user's timeouts.
_FIRST_ANSWER_S = 9.0


@dataclass(frozen=True)
class Commit:
    id: str
    files: list[str]


def find_commit(name: str) -> Commit:
    repository, revision = split_revision(name)
    head = _within(_FIRST_ANSWER_S, lambda: _commit(repository, revision or None))
    if weight_files(head.files):
        return head
    try:
        converted = _conversion(repository, head.id)
    except Exception as error:
        # A repository may have its discussions switched off, and a mirror may have none.
        if status_of(error) not in (403, 404):
            raise
        converted = None
    if converted is None:
        raise no_safetensors(name)
    return converted


def _commit(repository: str, revision: str | None) -> Commit:
    info = HfApi().model_info(repository, revision=revision)
    if not is_commit(info.sha):
        raise ValueError("the answer names no commit")
    return Commit(str(info.sha), wanted_files([file.rfilename for file in info.siblings or ()]))


def _conversion(repository: str, parent: str) -> Commit | None:
    """The safetensors that the hub's bot made from the pickles of `parent`.

    As in transformers, a closed request does not count, nor one made for other weights.
    """
    api, patience = HfApi(), constants.HF_HUB_ETAG_TIMEOUT
    requests = api.get_repo_discussions(
        repository, author=_CONVERSION_BOT, discussion_type="pull_request", discussion_status="open"
    )
    for request in _within(patience, lambda: list(requests)):
        if (request.author, request.status) != (_CONVERSION_BOT, "open"):
            continue
        if not (reference := request.git_reference):
            continue
        history = _within(patience, partial(api.list_repo_commits, repository, revision=reference))
        if len(history) > 1 and history[1].commit_id == parent:
            commit = _within(patience, partial(_commit, repository, history[0].commit_id))
            if weight_files(commit.files):
                return commit
    return None


def _within(seconds: float, ask: Callable[[], _Answer]) -> _Answer:
    """A deadline on the whole request. A socket's timeout omits DNS, and counts each address."""
    answer: Future[_Answer] = Future()

    def work() -> None:
        try:
            answer.set_result(ask())
        except Exception as error:
            answer.set_exception(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(min(seconds, threading.TIMEOUT_MAX))
    if not answer.done():
        raise TimeoutError(f"no answer in {seconds:g} s")
    return answer.result()
