"""Language codes: ISO 639, two letters where the language has such a code."""

import re
from functools import lru_cache
from typing import Any

from s2tt._base.errors import ConfigurationError

AUTO = "auto"
"""In place of a source language: detect it."""

UNDETERMINED = "und"
_ALIASES = {"jw": "jv", "iw": "he", "nb": "no", "greek": "el", "swahili": "sw", "malay": "ms"}


@lru_cache(maxsize=512)
def _look_up(text: str) -> Any:
    import pycountry

    fields = {2: ["alpha_2"], 3: ["alpha_3", "bibliographic"]}.get(len(text), ["name"])
    found = (pycountry.languages.get(**{field: text}) for field in fields)
    return next(filter(None, found), None)


def language_code(text: str) -> str:
    """The code for `fr`, `FR`, `fr-CA`, `fra` or `French`."""
    wanted = re.split(r"[-_]", text.strip().lower())[0]
    language = _look_up(_ALIASES.get(wanted, wanted))
    if language is None:
        raise ConfigurationError(
            f"unknown language {text[:40]!r}: use an ISO 639 code such as en, fr or de"
        )
    code: str = getattr(language, "alpha_2", language.alpha_3)
    return _ALIASES.get(code, code)


def language_name(code: str) -> str:
    """The English name of a language, given its code."""
    return re.sub(r"^Modern | \(.*", "", _look_up(code).name)


def three_letter_code(code: str) -> str:
    """The ISO 639-3 code: `fra` for `fr`."""
    return str(_look_up(code).alpha_3)
