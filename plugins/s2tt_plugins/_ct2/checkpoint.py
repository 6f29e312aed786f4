"""A Hugging Face checkpoint, read one tensor at a time and written into CTranslate2 specs."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from safetensors import safe_open

Tensor = NDArray[np.float32]


class Checkpoint:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.config = self.read_json("config.json")
        self._file_of: dict[str, Path] = {}
        for file in sorted(folder.glob("*.safetensors")):
            with safe_open(file, framework="np") as tensors:
                self._file_of.update(dict.fromkeys(tensors.keys(), file))

    def has_file(self, name: str) -> bool:
        return (self.folder / name).is_file()

    def read_json(self, name: str) -> dict[str, Any]:
        content: dict[str, Any] = json.loads((self.folder / name).read_bytes())
        return content

    def __contains__(self, name: str) -> bool:
        return name in self._file_of

    def tensor(self, *names: str) -> Tensor:
        """The first of `names` that is stored: tied weights are saved under any one of theirs."""
        name = next((name for name in names if name in self), None)
        if name is None:
            raise ValueError(f"the tensor {names[0]} is missing")
        # Reopened each time, so that pages already converted do not stay in memory.
        with safe_open(self._file_of[name], framework="np") as tensors:
            return np.asarray(tensors.get_tensor(name), dtype=np.float32)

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
        """The tokens of tokenizer.json in order, padded to the size of the embeddings."""
        from tokenizers import Tokenizer

        tokenizer = Tokenizer.from_str((self.folder / "tokenizer.json").read_text("utf-8"))
        tokens = map(tokenizer.id_to_token, range(self.config["vocab_size"]))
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
