"""The attention heads by which Whisper times its words.

A distilled model may list those of its teacher. One that it does not have crashes CTranslate2.
"""

import json
import os
import re
import shutil
import struct
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from s2tt.toolkit import ModelStore

Heads = list[list[int]]

_BINARY_VERSION = 6


def usable_heads(listed: Heads | None, layers: int, heads: int) -> Heads:
    """Those listed, if all exist; otherwise every head in the upper half of the decoder."""
    if listed and all(0 <= layer < layers and 0 <= head < heads for layer, head in listed):
        return listed
    return [[layer, head] for layer in range(layers // 2, layers) for head in range(heads)]


def with_usable_heads(folder: Path, store: ModelStore) -> Path:
    """A CTranslate2 folder as it is, or a stored copy with other heads if it needs them."""
    try:
        with (folder / "model.bin").open("rb") as file:
            if not (shape := _decoder_shape(file)):
                return folder
        config = json.loads((folder / "config.json").read_bytes())
        heads = usable_heads(config.get("alignment_heads"), *shape)
    except (OSError, ValueError, TypeError, AttributeError, struct.error):
        # CTranslate2 reports the damage as it loads the model.
        return folder
    if heads == config.get("alignment_heads"):
        return folder
    mended = config | {"alignment_heads": heads}
    return store.obtain(str(folder.resolve()), partial(_copy, folder, mended))


def _copy(folder: Path, config: dict[str, Any], destination: Path) -> None:
    for file in filter(Path.is_file, folder.iterdir()):
        if file.name == "model.bin":
            with suppress(OSError):
                os.link(file.resolve(), destination / file.name)
                continue
        shutil.copyfile(file, destination / file.name)
    (destination / "config.json").write_text(json.dumps(config), "utf-8")


def _decoder_shape(file: BinaryIO) -> tuple[int, int] | None:
    """The layers and heads of a Whisper model.bin, from the names and scalars in it."""

    def number(code: str) -> int:
        return int(struct.unpack(f"<{code}", file.read(struct.calcsize(code)))[0])

    def text() -> bytes:
        return file.read(number("H")).rstrip(b"\0")

    if number("I") != _BINARY_VERSION or text() != b"WhisperSpec":
        return None
    number("I")  # The revision of the spec.
    layers = heads = 0
    for _ in range(number("I")):
        name = text()
        file.seek(4 * number("B") + 1, os.SEEK_CUR)  # The shape and the type.
        size = number("I")
        if name == b"decoder/num_heads":
            heads = int.from_bytes(file.read(size), "little")
        else:
            file.seek(size, os.SEEK_CUR)
        if layer := re.match(rb"decoder/layer_(\d+)/", name):
            layers = max(layers, int(layer[1]) + 1)
    return (layers, heads) if layers and heads else None
