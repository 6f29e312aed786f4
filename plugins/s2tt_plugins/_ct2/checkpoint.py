"""A Hugging Face checkpoint, read one tensor at a time and written into CTranslate2 specs."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from s2tt_plugins._ct2.tensors import Tensor, stored_tensors


class Checkpoint:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.config = self.read_json("config.json")
        self._tensors = stored_tensors(folder)
        self._unread = set(self._tensors)
        self.size_bytes = sum(tensor.size_bytes for tensor in self._tensors.values())
        self.on_read: Callable[[int], None] = lambda _: None
        """Is told the size of each tensor that is read for the first time."""

    def has_file(self, name: str) -> bool:
        return (self.folder / name).is_file()

    def read_json(self, name: str) -> dict[str, Any]:
        content: dict[str, Any] = json.loads((self.folder / name).read_bytes())
        return content

    def __contains__(self, name: str) -> bool:
        return name in self._tensors

    def tensor(self, *names: str) -> Tensor:
        """The first of `names` that is stored: tied weights are saved under any one of theirs."""
        name = next((name for name in names if name in self), None)
        if name is None:
            raise ValueError(f"the tensor {names[0]} is missing")
        if name in self._unread:
            self._unread.remove(name)
            self.on_read(self._tensors[name].size_bytes)
        return self._tensors[name].read()

    def fill_linear(self, spec: Any, *layers: str) -> None:
        """Fill `spec` from one layer, or from several stacked into one."""
        weights = [self.tensor(f"{layer}.weight") for layer in layers]
        set_quantized(spec, np.concatenate(weights))
        if any(f"{layer}.bias" in self for layer in layers):
            biases = [
                self.tensor(f"{layer}.bias") if f"{layer}.bias" in self else np.zeros(len(weight))
                for layer, weight in zip(layers, weights, strict=True)
            ]
            spec.bias = np.concatenate(biases).astype(np.float32)

    def fill_norm(self, spec: Any, layer: str) -> None:
        spec.gamma = self.tensor(f"{layer}.weight")
        if f"{layer}.bias" in self:
            spec.beta = self.tensor(f"{layer}.bias")

    def fill_attention(self, spec: Any, query: str, key: str, value: str, output: str) -> None:
        """CTranslate2 fuses the projections that read the same input."""
        is_self_attention = len(spec.linear) == 2
        groups = [(query, key, value)] if is_self_attention else [(query,), (key, value)]
        for linear, layers in zip(spec.linear, [*groups, (output,)], strict=True):
            self.fill_linear(linear, *layers)

    def tokenizer_vocabulary(self) -> list[str]:
        """The tokens in order, padded to the size of the embeddings."""
        from tokenizers import Tokenizer

        token_of: Callable[[int], str | None]
        if self.has_file("added_tokens.json") and not self.has_file("tokenizer.json"):
            ids = self.read_json("vocab.json") | self.read_json("added_tokens.json")
            token_of = {index: token for token, index in ids.items()}.get
        else:
            text = (self.folder / "tokenizer.json").read_text("utf-8")
            token_of = Tokenizer.from_str(text).id_to_token
        tokens = map(token_of, range(self.config["vocab_size"]))
        # The empty string is kept as a token: CTranslate2 detects a multilingual Whisper by it.
        return [f"<unused_{i}>" if token is None else token for i, token in enumerate(tokens)]


def set_quantized(spec: Any, weight: Tensor) -> None:
    """Store a weight as int8 with one scale a row."""
    rows = weight.reshape(len(weight), -1)
    peaks = np.maximum(rows.max(axis=1), -rows.min(axis=1))
    scale = 127 / np.where(peaks > 1e-30, peaks, 127)
    scaled = rows * scale[:, None]
    spec.weight = np.rint(scaled, out=scaled).astype(np.int8).reshape(weight.shape)
    spec.weight_scale = scale.astype(np.float32)
