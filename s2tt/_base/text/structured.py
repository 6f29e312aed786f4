"""JSON from users' files, checked against the values that it should hold."""

import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_lines

_Value = TypeVar("_Value")
_reader: Any = cache(TypeAdapter)


def parse_json(text: str, place: object) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{place}: not valid JSON: {error}") from error


def validated(kind: type[_Value], content: Any, place: str) -> _Value:
    try:
        value: _Value = _reader(kind).validate_python(content)
    except ValidationError as error:
        problem = error.errors()[0]
        field = "".join([", ", ".".join(map(str, problem["loc"]))]) if problem["loc"] else ""
        raise InputError(f"{place}{field}: {problem['msg'].lower()}") from error
    return value


def read_json_lines(path: Path, kind: type[_Value]) -> Iterator[_Value]:
    """Blank lines are skipped."""
    for number, line in enumerate(read_lines(path), start=1):
        if line.strip():
            place = f"{path}: line {number}"
            yield validated(kind, parse_json(line, place), place)
