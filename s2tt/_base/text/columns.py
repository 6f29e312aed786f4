"""How wide a text is shown, and which of its characters are drawn as one."""

import re
import unicodedata
from functools import lru_cache

# Thai and Lao vowels that are written first, Burmese and Khmer stackers, and the joiner.
_BINDS_NEXT = re.compile("[\u0e40-\u0e44\u0ec0-\u0ec4\u1039\u17d2\u200d]")
# Thai and Lao vowels that are written last, half-width voicing marks, joiners and skin tones.
_BINDS_PREVIOUS = re.compile(
    "[\u0e30\u0e32\u0e33\u0e45\u0eb0\u0eb2\u0eb3\uff9e\uff9f\u200c\u200d\U0001f3fb-\U0001f3ff]"
)
_FLAG = re.compile("[\U0001f1e6-\U0001f1ff]{2}")


@lru_cache(maxsize=8192)
def columns(text: str) -> int:
    """Two for a full-width character, and none for a combining or invisible one."""
    return sum(
        1 + (unicodedata.east_asian_width(char) in "WF")
        for char in text
        if unicodedata.category(char) not in ("Mn", "Me", "Cf")
    )


def is_bound(before: str, after: str) -> bool:
    """Whether two neighbouring characters must never be parted."""
    is_mark = unicodedata.category(after)[0] == "M"
    return is_mark or bool(_BINDS_NEXT.match(before) or _BINDS_PREVIOUS.match(after))


def clusters(text: str) -> list[str]:
    """Each letter with its marks, and with the vowels that Thai writes around it."""
    found: list[str] = []
    for char in text:
        if found and (is_bound(found[-1][-1], char) or _FLAG.fullmatch(found[-1] + char)):
            found[-1] += char
        else:
            found.append(char)
    return found
