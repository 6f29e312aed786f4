"""Right-to-left languages, and the Unicode marks that set a line's direction."""

import re

from s2tt._base.text.languages import base_language

# The browser pages have the same list, in subtitles.js.
RIGHT_TO_LEFT = ("ar", "arb", "ckb", "dv", "fa", "he", "pes", "prs", "ps", "sd", "ug", "ur", "yi")
EMBED_RTL, END_EMBEDDING, _LTR_MARK = "\u202b", "\u202c", "\u200e"
_MARKS = re.compile("[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]")
_LOOSE_SIGN = re.compile(r"(?<=[A-Za-z][+#])(?![+#\w])|(?<=[A-Za-z]\+\+)(?!\w)|^(?=[-−+]\d)")


def is_right_to_left(language: str) -> bool:
    return base_language(language) in RIGHT_TO_LEFT


def direction_of(language: str) -> str:
    """For HTML's `dir`. `auto` would be misled by a Latin name at the start."""
    return "rtl" if is_right_to_left(language) else "auto"


def with_signs_held(word: str) -> str:
    """Keeps `C++` and `-5` from being shown as `++C` and `5-` in a right-to-left line."""
    return _LOOSE_SIGN.sub(_LTR_MARK, word)


def without_direction_marks(text: str) -> str:
    return _MARKS.sub("", text)
