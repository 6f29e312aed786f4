"""Language codes: ISO 639, two letters where there is such a code, and three variants."""

import re
from functools import lru_cache
from typing import Any

from s2tt._base.errors import ConfigurationError

AUTO = "auto"
"""In place of a source language: detect it."""

UNDETERMINED = "und"
_ALIASES = {"jw": "jv", "iw": "he", "nb": "no", "greek": "el", "swahili": "sw", "malay": "ms"}
VARIANTS = {
    "zh-Hant": "Traditional Chinese",
    "pt-BR": "Brazilian Portuguese",
    "sr-Latn": "Serbian (Latin)",
}
_VARIANT_OF = {
    **{("zh", subtag): "zh-Hant" for subtag in ("hant", "tw", "hk", "mo")},
    ("zh", "hans"): "zh",
    ("pt", "br"): "pt-BR",
    ("sr", "latn"): "sr-Latn",
}


@lru_cache(maxsize=512)
def _look_up(text: str) -> Any:
    import pycountry

    fields = {2: ["alpha_2"], 3: ["alpha_3", "bibliographic"]}.get(len(text), ["name"])
    found = (pycountry.languages.get(**{field: text}) for field in fields)
    return next(filter(None, found), None)


def language_code(text: str) -> str:
    """The code for `fr`, `FR`, `fr-CA`, `fra` or `French`. `zh-TW` gives the variant `zh-Hant`."""
    wanted, *subtags = re.split(r"[-_]", text.strip().lower())
    language = _look_up(_ALIASES.get(wanted, wanted))
    if language is None:
        raise ConfigurationError(
            f"unknown language {text[:40]!r}: use an ISO 639 code such as en, fr or de"
        )
    code: str = getattr(language, "alpha_2", language.alpha_3)
    code = _ALIASES.get(code, code)
    return next((_VARIANT_OF[code, s] for s in subtags if (code, s) in _VARIANT_OF), code)


def base_language(code: str) -> str:
    """`zh` for `zh-Hant`."""
    return code.partition("-")[0]


def split_pair(text: str) -> tuple[str, str]:
    """The two codes of `en-fr`, `en-zh-Hant` or `pt-BR-en`. Raises ValueError."""
    parts = text.split("-")
    # "pt-BR" alone would be Portuguese into Breton, so a variant needs three parts.
    is_variant = len(parts) > 2 and (parts[0].lower(), parts[1].lower()) in _VARIANT_OF
    halves = "-".join(parts[: 1 + is_variant]), "-".join(parts[1 + is_variant :])
    if not 2 <= len(parts) <= 4:
        raise ValueError(f"{text!r} is not a pair of languages such as en-fr")
    try:
        return language_code(halves[0]), language_code(halves[1])
    except ConfigurationError as error:
        raise ValueError(str(error)) from error


def language_name(code: str) -> str:
    """The English name of a language, given its code."""
    return VARIANTS.get(code) or re.sub(r"^Modern | \(.*", "", _look_up(code).name)


def three_letter_code(code: str) -> str:
    """The ISO 639-3 code: `fra` for `fr`."""
    return str(_look_up(base_language(code)).alpha_3)


def is_caption(source_language: str, target_language: str) -> bool:
    """Whether both are one language, whatever their variants."""
    return base_language(source_language) == base_language(target_language)
