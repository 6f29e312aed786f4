"""Errors whose message is one line written for the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class S2ttError(Exception):
    """Base of every error that s2tt raises on purpose."""


class InputError(S2ttError):
    """One input cannot be processed; others may still succeed."""


class ConfigurationError(S2ttError):
    """A setting, language, plugin or model is wrong or unavailable."""


def describe_error(error: BaseException) -> str:
    """The cause of another library's exception, on one line."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return text.strip().splitlines()[0]


def suggest_name(wrong: str, known: Iterable[str]) -> str:
    """A hint to end an error about an unknown name: the closest known name, or else all."""
    names = sorted(known)
    if close := get_close_matches(wrong, names, n=1):
        return f"did you mean {close[0]}?"
    return f"choose from {', '.join(names)}" if names else "there are none here"
