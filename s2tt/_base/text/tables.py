"""CSV, TSV or one cell a line."""

import csv
import io
import re
from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_text
from s2tt._base.text.words import printable

Row = tuple[int, list[str]]
"""A line number, and the cells."""


def read_rows(path: Path, max_bytes: int) -> list[Row]:
    """Blank rows, those that begin with #, and blank columns at the left are skipped."""
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise InputError(f"{path}: save the sheet as CSV")
    text = read_text(path, max_bytes)
    # Excel's own way of naming the delimiter.
    stated = re.match(r'"?sep=(.)"?[,;\t]*\n', text)
    text = re.sub(r"(?m)^ *#.*", "", "\n" + text[stated.end() :] if stated else text)
    delimiter = stated[1] if stated else _delimiter(text, ".csv" in path.name.lower())
    try:
        rows = _rows(text, delimiter)
    except ValueError as error:
        if delimiter != "\t":
            raise InputError(f"{path}: {error}") from error
        # Outside spreadsheets, a quote between tabs is an ordinary character.
        lines = enumerate(text.split("\n"), start=1)
        rows = [(number, line.split("\t")) for number, line in lines]
    cleaned = ((n, [" ".join(printable(cell).split()) for cell in cells]) for n, cells in rows)
    rows = [(number, cells) for number, cells in cleaned if any(cells)]
    margin = min((next(i for i, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    return [(number, cells[margin:]) for number, cells in rows]


def _rows(text: str, delimiter: str) -> list[Row]:
    trimmed = re.sub(rf'" +(?={re.escape(delimiter)}|\n|$)', '"', text)
    reader = csv.reader(
        io.StringIO(trimmed), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    rows: list[Row] = []
    line = 1
    try:
        for cells in reader:
            rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {line}: a quote is out of place, or a cell is too long") from error
    return rows


def _delimiter(text: str, is_csv: bool) -> str:
    """The commonest delimiter. Outside a .csv, commas on few lines count as part of the names."""
    lines = [
        line.strip(" ") for line in re.sub(r'"[^"\n]*"', "x", text).split("\n") if line.strip()
    ]
    counts = {mark: sum(mark in line for line in lines) for mark in "\t;,"}
    mark = max(counts, key=counts.__getitem__)
    if not is_csv and (counts["\t"] or counts[mark] <= len(lines) / 2):
        return "\t"
    return mark if counts[mark] else ","
