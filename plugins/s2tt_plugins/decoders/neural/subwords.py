"""Text to subword pieces and back, by whichever tokenizer files a model has."""

import unicodedata
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Protocol

from s2tt.toolkit import read_lines

_JOINER = "@@"


class Subwords(Protocol):
    def encode(self, text: str) -> list[str]: ...

    def decode(self, pieces: list[str]) -> str: ...


class SentencePieces:
    def __init__(self, file: Path) -> None:
        from sentencepiece import SentencePieceProcessor

        self._processor = SentencePieceProcessor(model_proto=file.read_bytes())
        self._nearest_known = cache(self._find_nearest_known)

    def encode(self, text: str) -> list[str]:
        return list(self._processor.encode("".join(map(self._nearest_known, text)), out_type=str))

    def decode(self, pieces: list[str]) -> str:
        # Pieces of a shared vocabulary that this side lacks come back with their marker.
        return str(self._processor.decode_pieces(pieces)).replace("▁", " ")

    def _find_nearest_known(self, char: str) -> str:
        """Strip accents that the model lacks: for T5, `n` serves far better than an unknown `ñ`."""
        if self._processor.unk_id() not in self._processor.encode(char):
            return char
        letter, *accents = list(unicodedata.normalize("NFD", char))
        if all(map(unicodedata.combining, accents)):
            return "" if char in "¿¡" else letter
        return char


class HubTokenizer:
    def __init__(self, file: Path) -> None:
        from tokenizers import Tokenizer

        self._tokenizer = Tokenizer.from_str(file.read_text("utf-8"))

    def encode(self, text: str) -> list[str]:
        return list(self._tokenizer.encode(text, add_special_tokens=False).tokens)

    def decode(self, pieces: list[str]) -> str:
        ids = map(self._tokenizer.token_to_id, pieces)
        return str(self._tokenizer.decode([i for i in ids if i is not None]))


class BytePairs:
    """Moses tokens split by a subword-nmt merge list, as some Argos packages have them."""

    def __init__(self, file: Path, language: str) -> None:
        from sacremoses import MosesDetokenizer, MosesTokenizer

        merges = (line.split() for line in read_lines(file) if not line.startswith("#version"))
        self._rank = {tuple(pair): rank for rank, pair in reversed(list(enumerate(merges)))}
        self._tokenizer, self._detokenizer = MosesTokenizer(language), MosesDetokenizer(language)

    def encode(self, text: str) -> list[str]:
        return [piece for token in self._tokenizer.tokenize(text) for piece in self._split(token)]

    def decode(self, pieces: list[str]) -> str:
        tokens = " ".join([*pieces, ""]).replace(f"{_JOINER} ", "").split()
        return str(self._detokenizer.detokenize(tokens))

    def _split(self, token: str) -> list[str]:
        parts = [*token[:-1], f"{token[-1]}</w>"]
        while known := [
            (self._rank[p], i) for i, p in enumerate(pairwise(parts)) if p in self._rank
        ]:
            _, index = min(known)
            parts[index : index + 2] = [parts[index] + parts[index + 1]]
        return [*(part + _JOINER for part in parts[:-1]), parts[-1].removesuffix("</w>")]


def load_subwords(folder: Path, source: str, target: str) -> tuple[Subwords, Subwords]:
    """The tokenizers of the source and target sides. Only Moses tokens depend on the language."""
    if (folder / "source.spm").is_file():
        return SentencePieces(folder / "source.spm"), SentencePieces(folder / "target.spm")
    shared: Subwords
    for name in ("spiece.model", "sentencepiece.bpe.model", "sentencepiece.model"):
        if (folder / name).is_file():
            shared = SentencePieces(folder / name)
            return shared, shared
    if (folder / "tokenizer.json").is_file():
        shared = HubTokenizer(folder / "tokenizer.json")
        return shared, shared
    if (folder / "bpe.model").is_file():
        return BytePairs(folder / "bpe.model", source), BytePairs(folder / "bpe.model", target)
    raise ValueError(
        "it has no tokenizer: copy source.spm and target.spm, the SentencePiece model or "
        "tokenizer.json into its folder"
    )


def letter_count(piece: str) -> int:
    """About how many characters other than spaces a piece adds to the text."""
    is_escape = piece.startswith("<0x") or (piece.startswith("&") and piece.endswith(";"))
    return 1 if is_escape else len(piece.removesuffix(_JOINER).replace("▁", ""))
