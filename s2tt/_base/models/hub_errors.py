"""What each failure of the hub means, and what the user can do about it."""

import re
from typing import Any

from huggingface_hub import constants, errors

from s2tt._base.errors import describe_error
from s2tt._base.models.errors import ModelUnavailableError
from s2tt._base.models.hub_cache import split_revision

_ELSEWHERE = "copy a cache filled by `s2tt models fetch`"


def explain(name: str, error: Exception) -> ModelUnavailableError:
    if isinstance(error, errors.HFValidationError):
        return _no_such_model(name)
    if isinstance(error, errors.HfHubHTTPError):
        return _explain_response(name, error.response)
    if isinstance(error, OSError) and not isinstance(error, TimeoutError | ConnectionError):
        cause = f"the download cannot be saved ({describe_error(error).lower()})"
        return _failure(name, cause, f"make room in {constants.HF_HUB_CACHE}, or set HF_HUB_CACHE")
    if isinstance(error, ValueError | KeyError | TypeError):
        advice = "check HF_ENDPOINT, and whether this network asks you to log in"
        return _failure(name, "the answer is not the hub's", advice)
    # What is left are the exceptions of whichever HTTP library the hub's client is built on.
    advice = f"check the connection ({_without_passwords(describe_error(error))}), or {_ELSEWHERE}"
    return _failure(name, "the hub cannot be reached", advice)


def status_of(error: Exception) -> int | None:
    return error.response.status_code if isinstance(error, errors.HfHubHTTPError) else None


def broken_download(name: str, fault: str) -> ModelUnavailableError:
    return _failure(name, "the download broke", f"{fault}, so try again")


def no_safetensors(name: str) -> ModelUnavailableError:
    return ModelUnavailableError(
        f"the model {name} has no safetensors weights, and s2tt loads no pickle: convert it with "
        "ct2-transformers-converter, copy its tokenizer's files beside model.bin, and name that "
        "folder",
        "it has no safetensors weights",
        True,
    )


def offline(name: str) -> ModelUnavailableError:
    return ModelUnavailableError(
        f"the model {name} is not stored and HF_HUB_OFFLINE is set: "
        "run `s2tt models fetch` while online",
        "HF_HUB_OFFLINE is set",
    )


def _explain_response(name: str, response: Any) -> ModelUnavailableError:
    status, code = response.status_code, response.headers.get("X-Error-Code")
    repository, revision = split_revision(name)
    if code == "GatedRepo":
        advice = "accept its terms on the hub, and set HF_TOKEN to a token of that account"
        return _failure(name, "it is gated", advice, is_lasting=True)
    if code == "RevisionNotFound" and revision:
        advice = f"name a commit, branch or tag of {repository} after the @"
        return _failure(name, "the hub has no such revision", advice, is_lasting=True)
    if status == 401 and "authorization" in response.request.headers:
        advice = "renew or unset HF_TOKEN, or run `hf auth logout`; public models need no token"
        return _failure(name, "the hub rejects your token (401)", advice)
    if status == 404 and "/resolve/" in response.request.url.path:
        advice = "if HF_ENDPOINT names a mirror, try without it"
        return _failure(name, "the hub lacks one of its files (404)", advice, is_lasting=True)
    # The hub answers 401 for a missing model when no token is sent, so as to hide private ones.
    if status in (401, 404):
        return _no_such_model(name)
    if status == 429:
        wait = re.search(r"\bt=(\d+)", response.headers.get("RateLimit", ""))
        seconds = wait[1] if wait else response.headers.get("Retry-After", "")
        when = f"in {seconds} s" if seconds.isdecimal() else "in a few minutes"
        advice = f"try again {when}; with HF_TOKEN set, the limit is higher"
        return _failure(name, "the hub limits your requests (429)", advice)
    if status >= 500 or status == 408:
        return _failure(name, f"the hub is failing ({status})", "try again later")
    advice = (
        "a mirror or proxy may not offer this model, or your token may not cover it; "
        f"name another model, or {_ELSEWHERE}"
    )
    return _failure(name, f"the hub refuses it ({status})", advice, status in (403, 410, 451))


def _no_such_model(name: str) -> ModelUnavailableError:
    return ModelUnavailableError(
        f"{name} is neither a local path nor a model on the hub: "
        "check the name, or set HF_TOKEN if the model is private",
        "the hub has no such model",
        True,
    )


def _failure(name: str, cause: str, advice: str, is_lasting: bool = False) -> ModelUnavailableError:
    hub = _without_passwords(constants.ENDPOINT)
    message = f"cannot download the model {name} from {hub}, as {cause}: {advice}"
    return ModelUnavailableError(message, cause, is_lasting)


def _without_passwords(text: str) -> str:
    return re.sub(r"//[^/\s]*@", "//", text)
