"""The script info and styles of ASS and SSA."""

import re
import warnings
from collections.abc import Iterator

from pysubs2 import SSAFile, SSAStyle
from pysubs2.formats.substation import EVENT_FORMAT_LINE, STYLE_FORMAT_LINE

from s2tt._base.errors import InputError
from s2tt._io.subtitles.markup import Dialect, Script

SECTION = re.compile(r"\[(?:[^\[\]]*[a-z ][^\[\]]*|EVENTS|FONTS|GRAPHICS)\]")
"""Embedded fonts are encoded without small letters and spaces, so none of their lines matches."""

_PLAIN_INFO = {"PlayResX": "1280", "PlayResY": "720", "WrapStyle": "0"}


def dialect_of(header: str) -> Dialect:
    is_old = re.search(r"^\s*(\[V4 Styles\]|ScriptType:\s*v4\.00\s*$)", header, re.I | re.M)
    return "ssa" if is_old and "[v4+ styles]" not in header.lower() else "ass"


def styles_of(script: Script, place: str = "the script") -> SSAFile:
    """The header as pysubs2 reads it."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return SSAFile.from_string("\n".join(_standard_lines(script)), script.dialect)
    except (ValueError, IndexError, OverflowError) as error:
        raise InputError(f"{place}: a style is damaged: {error}") from error


def header_for(script: Script | None, dialect: Dialect) -> str:
    """All that stands before the first event. A script's own is unchanged in its own dialect."""
    if script and script.dialect == dialect and "[script info]" in script.header.lower():
        sections = script.header
    else:
        styles = styles_of(script) if script else SSAFile()
        if not script:
            styles.info |= _PLAIN_INFO
            styles.styles["Default"] = SSAStyle(fontsize=44, shadow=1, marginv=36)
        for style in styles.styles.values():
            # SSA's tertiary colour stands where the outline's does in ASS.
            if script and script.dialect == "ssa":
                style.outlinecolor = style.tertiarycolor
            else:
                style.tertiarycolor = style.outlinecolor
        sections = styles.to_string(dialect, header_notice="").rpartition("[Events]")[0].strip()
    return f"{sections}\n\n[Events]\n{EVENT_FORMAT_LINE[dialect]}\n"


def _standard_lines(script: Script) -> Iterator[str]:
    """Styles get the usual fields in the usual order, which pysubs2 takes for granted."""
    usual = _names(STYLE_FORMAT_LINE[script.dialect])
    default = SSAFile().to_string(script.dialect).partition("\nStyle: ")[2].partition("\n")[0]
    names, defaults = usual, dict(zip(usual, default.split(","), strict=True))
    for line in map(str.strip, script.header.split("\n")):
        if line.lower().startswith("format:"):
            names = _names(line)
        elif line.lower().startswith("style:"):
            values = (value.strip().rstrip("&") for value in line.partition(":")[2].split(","))
            given = {name: value for name, value in zip(names, values, strict=False) if value}
            yield "Style: " + ",".join((defaults | given)[name] for name in usual)
        else:
            yield line.title() if SECTION.fullmatch(line) else line


def _names(format_line: str) -> list[str]:
    return [name.strip().lower() for name in format_line.partition(":")[2].split(",")]
