"""The text of an ASS event: override blocks, drawings and escapes."""

import re
from collections.abc import Iterator
from dataclasses import replace

from s2tt._io.subtitles.cue import WORD_JOINER, clean
from s2tt._io.subtitles.markup import Tag

WHOLE_LINE_BIDI = r"{\fe-1}"
"""Without it, libass sets the runs between override blocks from left to right."""

_PIECE = re.compile(r"(\{[^}]*\})|(?:\\[{}]|[^{])+")
_ESCAPE = re.compile(r"\\[Nnh{}]")
_MEANINGS = {"N": "\n", "n": "\n", "h": " ", "{": "{", "}": "}"}
_DRAWING_MODE = re.compile(r"\\p(\d+)")
_KARAOKE = re.compile(r"\\(?:k[fot]?|K)[\d.]+")
_WHOLE_LINE = re.compile(r"\\(?:(?:pos|move|org|fade?|i?clip)\([^()]*\)|(?:an?|q)\d+)")
_ITALICS = re.compile(r"\\(?:i([01]?)|r[^\\}]*)(?=[\\}])")
_MOST_INLINE_TAGS = 12


def parse_text(text: str) -> tuple[tuple[str, ...], tuple[Tag, ...]]:
    """The lines, and the blocks by the number of characters before them, without spaces."""
    plain, count, tags = "", 0, list[Tag]()
    for is_block, piece in _pieces(text.removeprefix(WHOLE_LINE_BIDI)):
        if not is_block:
            words = _ESCAPE.sub(lambda escape: _MEANINGS[escape.group()[1]], piece)
            plain, count = plain + words, count + len(clean(words).replace(" ", ""))
        elif tags and tags[-1].place == count and tags[-1].closes == bool(plain[-1:].strip()):
            tags[-1] = replace(tags[-1], text=tags[-1].text + piece)
        elif piece:
            tags.append(Tag(count, piece, closes=bool(plain[-1:].strip())))
    inline = [tag for tag in tags if 0 < tag.place < count]
    if len(inline) > _MOST_INLINE_TAGS:
        # So many tags style single letters, which have no counterparts in a translation.
        moved = "".join(_WHOLE_LINE.findall("".join(tag.text for tag in inline)))
        tags = [Tag(0, f"{{{moved}}}")] * bool(moved) + [t for t in tags if t.place in (0, count)]
    return tuple(filter(None, map(clean, plain.split("\n")))), tuple(tags)


def _pieces(text: str) -> Iterator[tuple[bool, str]]:
    """A drawing counts as a block. Karaoke timing is dropped, as it belongs to the syllables."""
    is_drawing, end = False, text.rfind("}") + 1
    for piece in _PIECE.finditer(text, 0, end):
        if block := piece[1]:
            modes = _DRAWING_MODE.findall(block)
            is_drawing = bool(modes[-1].strip("0")) if modes else is_drawing
            yield True, _KARAOKE.sub("", block).removeprefix("{}")
        else:
            yield is_drawing, piece.group()
    yield is_drawing, text[end:]


def has_karaoke(text: str) -> bool:
    return bool(_KARAOKE.search(text))


def placement(text: str) -> list[str]:
    """The tags that say where the whole event is shown."""
    return [tag for tag in _WHOLE_LINE.findall(text) if not tag.startswith((r"\fad", r"\q"))]


def is_italic_after(blocks: str, is_italic: bool, style_is_italic: bool) -> bool:
    for value in _ITALICS.findall(blocks):
        is_italic = value == "1" if value else style_is_italic
    return is_italic


def escape(text: str) -> str:
    """As FFmpeg does: libass shows the escaped brace, and other renderers lose no word to it."""
    return text.replace("\\", f"\\{WORD_JOINER}").replace("{", r"\{{}")
