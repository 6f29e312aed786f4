"""Text to subword pieces and back, by whichever tokenizer files a model has."""

import unicodedata
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Protocol

from s2tt.toolkit import read_lines
from s2tt_plugins.decoders.neural.unknown import HOLE

_JOINER = "@@"
UNKNOWN = "<unk>"
_PLAIN_MARKS = dict(zip("‘’“”„–—", '\'\'"""--', strict=True)) | {"¿": "", "¡": ""}


class Subwords(Protocol):
    def encode(self, text: str) -> list[str]: ...

    def decode(self, pieces: list[str]) -> str: ...

    def lacks(self, char: str) -> bool:
        """Whether the character becomes the unknown piece."""


class SentencePieces:
    def __init__(self, file: Path) -> None:
        from sentencepiece import SentencePieceProcessor

        self._processor = SentencePieceProcessor(model_proto=file.read_bytes())
        self._lacks = cache(self._is_unknown)

    def encode(self, text: str) -> list[str]:
        return list(self._processor.encode("".join(map(self._known_form, text)), out_type=str))

    def decode(self, pieces: list[str]) -> str:
        # Pieces of a shared vocabulary that this side lacks come back with their marker.
        return str(
            self._processor.decode_pieces([HOLE if piece == UNKNOWN else piece for piece in pieces])
        ).replace("▁", " ")

    def lacks(self, char: str) -> bool:
        return char not in _PLAIN_MARKS and self._lacks(char)

    def _known_form(self, char: str) -> str:
        """An unknown letter stays unknown: T5 reads "ma<unk>ana" better than "manana"."""
        return _PLAIN_MARKS.get(char, HOLE) if self._lacks(char) else char

    def _is_unknown(self, char: str) -> bool:
        """So is a sign that SentencePiece would turn into others: "10²" is not "102"."""
        is_altered = unicodedata.decomposition(char).startswith(("<super>", "<sub>", "<fraction>"))
        return is_altered or self._processor.unk_id() in self._processor.encode(char)


class HubTokenizer:
    def __init__(self, file: Path) -> None:
        from tokenizers import Tokenizer

        self._tokenizer = Tokenizer.from_str(file.read_text("utf-8"))

    def encode(self, text: str) -> list[str]:
        return list(self._tokenizer.encode(text, add_special_tokens=False).tokens)

    def decode(self, pieces: list[str]) -> str:
        ids = map(self._tokenizer.token_to_id, pieces)
        return str(self._tokenizer.decode([i for i in ids if i is not None]))

    def lacks(self, char: str) -> bool:
        return False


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

    def lacks(self, char: str) -> bool:
        return False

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
    is_escape = piece.startswith(("<0x", UNKNOWN)) or (
        piece.startswith("&") and piece.endswith(";")
    )
    return 1 if is_escape else len(piece.removesuffix(_JOINER).replace("▁", ""))
