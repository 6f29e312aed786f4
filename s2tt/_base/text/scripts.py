"""Writing a text in the script that its language's code names."""

from collections.abc import Callable
from functools import cache

_OPENCC = {"zh": "t2s", "zh-Hant": "s2tw"}


def to_script(text: str, language: str) -> str:
    """Whisper and many translators write either script of Chinese or Serbian at will."""
    convert = _converter(language)
    return convert(text) if convert and not text.isascii() else text


def has_script(language: str) -> bool:
    return language in (*_OPENCC, "sr-Latn")


@cache
def _converter(language: str) -> Callable[[str], str] | None:
    if language in _OPENCC:
        from opencc import OpenCC

        converter = OpenCC(_OPENCC[language])
        return lambda text: str(converter.convert(text))
    if has_script(language):
        from cyrtranslit import to_latin

        return lambda text: str(to_latin(text, "sr"))
    return None
