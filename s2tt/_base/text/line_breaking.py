"""Where a line may break in a script without spaces."""

import unicodedata
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from s2tt._base.text.languages import base_language
from s2tt._base.text.words import gap_between

if TYPE_CHECKING:
    from budoux import Parser

_NEVER_FIRST = frozenset(
    "、。，．・：；？！‼…‥％｡､･ー〜～ｰ々〻ゝゞヽヾ゛゜ๆฯໆ"
    "ぁぃぅぇぉっゃゅょゎゕゖァィゥェォッャュョヮヵヶｧｨｩｪｫｬｭｮｯ"
)


def is_forbidden_break(before: str, after: str) -> bool:
    """Kinsoku: no line starts with a closing mark or small kana, or ends with an opening one."""
    if not before or not after:
        return False
    is_closing = after[0] in _NEVER_FIRST or unicodedata.category(after[0]) == "Pe"
    return is_closing or unicodedata.category(before[-1]) == "Ps"


def word_starts(text: str, language: str) -> set[int] | None:
    """The offsets at which BudouX sees a word or phrase begin. None if it lacks the language."""
    parser = _parser(language)
    return set(accumulate(map(len, parser.parse(text)), initial=0)) if parser else None


def inside_words(letters: Sequence[str], language: str) -> list[int]:
    """The indices of those of `split_words`' letters that go on with a word."""
    pieces = [gap_between(before, word) + word for before, word in pairwise(["", *letters])]
    starts = word_starts("".join(pieces), language)
    if starts is None:
        return []
    offsets = enumerate(accumulate(map(len, pieces[:-1])), start=1)
    return [n for n, offset in offsets if offset not in starts and pieces[n][0] != " "]


@cache
def _parser(language: str) -> "Parser | None":
    if base_language(language) not in ("ja", "th", "zh", "yue"):
        return None
    import budoux

    load = {
        "ja": budoux.load_default_japanese_parser,
        "th": budoux.load_default_thai_parser,
        "zh": budoux.load_default_simplified_chinese_parser,
    }.get(language, budoux.load_default_traditional_chinese_parser)
    return load()
