"""Whisper's tokenizer, which ct2-transformers-converter leaves out unless it is told to copy it."""

import json
from itertools import pairwise
from pathlib import Path

from tokenizers import Tokenizer, decoders, models, pre_tokenizers

_END_OF_TEXT = "<|endoftext|>"


def load_whisper_tokenizer(folder: Path) -> Tokenizer:
    """That of tokenizer.json, or the same rebuilt from the vocabulary of a CTranslate2 folder."""
    if (folder / "tokenizer.json").is_file():
        return Tokenizer.from_str((folder / "tokenizer.json").read_text("utf-8"))
    tokens = _vocabulary(folder)
    first_special = tokens.index(_END_OF_TEXT)
    ids = {token: index for index, token in enumerate(tokens)}
    ranks = {token: index for index, token in enumerate(tokens[:first_special])}
    merges = [merge for token in ranks if (merge := _last_merge(token, ranks))]
    tokenizer = Tokenizer(models.BPE(ids, merges))
    tokenizer.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
    tokenizer.decoder = decoders.ByteLevel()
    tokenizer.add_special_tokens(tokens[first_special : ids["<|notimestamps|>"] + 1])
    return tokenizer


def _vocabulary(folder: Path) -> list[str]:
    if (folder / "vocabulary.txt").is_file():
        return (folder / "vocabulary.txt").read_text("utf-8").removesuffix("\n").split("\n")
    return list(json.loads((folder / "vocabulary.json").read_bytes()))


def _last_merge(token: str, ranks: dict[str, int]) -> tuple[str, str] | None:
    """The two tokens that were joined to make `token`.

    Tokens are numbered in the order of their merges, so the earlier merges give its two halves.
    """
    parts, own = list(token), ranks[token]
    while len(parts) > 2:
        rank, at = min((ranks.get(a + b, own), at) for at, (a, b) in enumerate(pairwise(parts)))
        if rank >= own:
            return None
        parts[at : at + 2] = [parts[at] + parts[at + 1]]
    return (parts[0], parts[1]) if len(parts) == 2 else None
