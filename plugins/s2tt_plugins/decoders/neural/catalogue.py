"""Which models may serve a pair of languages. catalogue.toml holds the facts."""

import tomllib
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Any

from s2tt.toolkit import ModelStore, base_language, split_pair

Pair = tuple[str, str]


@dataclass(frozen=True)
class Entry:
    """`token` is the target token: empty if the model takes none, and None if it is not known."""

    name: str
    licence: str = ""
    size_mb: int = 0
    token: str | None = None


@cache
def _facts() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "catalogue.toml").read_text("utf-8"))


def _entry(table: dict[str, Any], pair: Pair, token: str | None = None) -> Entry:
    name = table["name"].format(source=pair[0], target=pair[1])
    return Entry(name, table["licence"], table["size_mb"], token)


@cache
def listed() -> dict[Pair, list[Entry]]:
    opus, pairs = _facts()["opus_mt"], dict[Pair, list[Entry]]()
    for pair in map(split_pair, opus["pairs"]):
        pairs[pair] = [_entry(opus, pair, "")]
    for table in _facts()["models"]:
        for text, token in table["pairs"].items():
            pairs.setdefault(split_pair(text), []).append(_entry(table, split_pair(text), token))
    return pairs


def entries_for(pair: Pair, store: ModelStore) -> list[Entry]:
    """Best first. Between two other languages, English is a surer pivot than a guessed name."""
    base, multilingual = (pair[0], base_language(pair[1])), _facts()["multilingual"]
    entries = list(listed().get(pair) or listed().get(base) or ())
    guess, general = _entry(_facts()["opus_mt"], base), _entry(multilingual, base)
    is_unlisted = not entries
    if (is_unlisted and "en" in base) or store.get(guess.name):
        entries.append(guess)
    is_wanted = (is_unlisted and base[0] == "en") or ("en" in base and store.get(general.name))
    if is_wanted and set(base) <= set(multilingual["languages"]):
        entries.append(general)
    names = [entry.name for entry in entries]
    return [entry for n, entry in enumerate(entries) if entry.name not in names[:n]]


def entry_named(name: str, pair: Pair) -> Entry:
    """For a model that the user chose, whatever the catalogue knows of it."""
    own = (entry for entry in listed().get(pair, ()) if entry.name == name)
    others = (entry for entries in listed().values() for entry in entries if entry.name == name)
    return next(own, None) or next((replace(e, token=None) for e in others), Entry(name))
