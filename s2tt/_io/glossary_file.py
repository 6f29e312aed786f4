"""Glossaries as people and spreadsheets save them."""

import re
from pathlib import Path

from s2tt._base.errors import ConfigurationError, InputError
from s2tt._base.text.languages import base_language, language_code
from s2tt._base.text.tables import Row, read_rows
from s2tt._values.glossary import UNNAMED, Glossary, tokens_in

MOST_TERMS = 20_000
_LARGEST_FILE = 10_000_000
_LONGEST_TERM = 200
_MOST_TITLES = 3
_SOURCE = re.compile(r"(source|original|term|terme|name|nom|word|mot|begriff|término)s?( \w+)?")
_TARGET = re.compile(r"(target|translation|traduction|cible|übersetzung|traducción)s?( \w+)?")
_REMARK = re.compile(r"(note|comment|score|description|definition|context|evidence|type)s?")
_OWN_NAMES = {
    **dict.fromkeys(("anglais", "englisch", "inglés"), "en"),
    **dict.fromkeys(("français", "francais", "französisch", "francés"), "fr"),
    **dict.fromkeys(("deutsch", "allemand", "alemán"), "de"),
    **dict.fromkeys(("español", "espagnol", "spanisch"), "es"),
}


def read_glossary(path: Path, target_language: str) -> Glossary:
    """Translations whose language the file does not name are into `target_language`."""
    try:
        columns = read_columns(path, target_language)
    except InputError as error:
        raise ConfigurationError(str(error)) from error
    if (count := len(set(next(iter(columns.values()))))) > MOST_TERMS:
        raise ConfigurationError(f"{path}: it has {count} terms; the limit is {MOST_TERMS}")
    return Glossary(columns)


def read_columns(
    path: Path, target_language: str, max_bytes: int = _LARGEST_FILE
) -> dict[str, tuple[str, ...]]:
    rows = _without_titles(read_rows(path, max_bytes), target_language)
    places = _header(rows[0][1], target_language) if rows else None
    rows = rows[1:] if places else rows
    places = places or {UNNAMED: 0, target_language: 1}
    columns = {
        language: tuple(_cell(cells, place, f"{path}: line {line}") for line, cells in rows)
        for language, place in places.items()
    }
    if not any(next(iter(columns.values()))):
        raise InputError(f"{path}: it holds no terms")
    return columns


def _without_titles(rows: list[Row], target_language: str) -> list[Row]:
    """Drop title rows above a header of several columns. Without one, they may be names."""
    for start, (_, cells) in enumerate(rows[: _MOST_TITLES + 1]):
        if sum(map(bool, cells)) > 1:
            return rows[start:] if len(_header(cells, target_language) or ()) > 1 else rows
    return rows


def _cell(cells: list[str], place: int, line: str) -> str:
    text = cells[place] if place < len(cells) else ""
    if len(text) > _LONGEST_TERM:
        raise InputError(f"{line}: a term is over the limit of {_LONGEST_TERM} characters")
    return text if tokens_in(text) else ""


def _header(cells: list[str], target_language: str) -> dict[str, int] | None:
    """Each language's column, or None if the row is no header.

    "Name,Nom" and "English,anglais" are not headers, because they may be terms.
    """
    titles = [cell.lower().replace("_", " ") for cell in cells]
    places: dict[str, int] = {}
    for place, title in enumerate(titles):
        language = _language(title) if any(titles[1:]) else None
        if _SOURCE.fullmatch(title) and not places:
            places[UNNAMED] = place
        elif language or _TARGET.fullmatch(title):
            places.setdefault(language or target_language, place)
    has_only_remarks = all(not title or _REMARK.fullmatch(title) for title in titles[1:])
    return places if len(places) > 1 or (places and has_only_remarks) else None


def _language(title: str) -> str | None:
    """The language that a column's title names.

    Three-letter codes are ignored, because most short names are also such a code.
    """
    title = re.sub(r"\s*\(.*", "", title)
    try:
        code = _OWN_NAMES.get(title) or language_code(title.replace(" ", "-"))
    except ConfigurationError:
        return None
    return code if len(base_language(code)) == 2 and len(title) != 3 else None
