"""Safetensors files, read one tensor at a time as float32."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from safetensors import safe_open

Tensor = NDArray[np.float32]

_TYPES = {"F64": "<f8", "F32": "<f4", "F16": "<f2", "BF16": "<u2"}
_WEIGHT_SETS = ("model.safetensors", "model-*-of-*.safetensors", "*.safetensors")


@dataclass(frozen=True)
class StoredTensor:
    file: Path
    kind: str
    shape: list[int]
    start: int
    size_bytes: int

    def read(self) -> Tensor:
        if self.kind not in _TYPES:
            raise ValueError(f"its weights are of type {self.kind}; expected {' or '.join(_TYPES)}")
        count = math.prod(self.shape)
        values = np.fromfile(self.file, _TYPES[self.kind], count, offset=self.start)
        if self.kind == "BF16":
            # A bfloat16 is the upper half of a float32. Numpy has no such type.
            values = np.left_shift(values, 16, dtype=np.uint32).view(np.float32)
        return values.astype(np.float32, copy=False).reshape(self.shape)


def stored_tensors(folder: Path) -> dict[str, StoredTensor]:
    """Those of one set of weights: a folder may hold the same in another precision too."""
    files = next(filter(None, (sorted(folder.glob(pattern)) for pattern in _WEIGHT_SETS)), [])
    return {name: tensor for file in files for name, tensor in _index(file).items()}


def _index(file: Path) -> dict[str, StoredTensor]:
    # The library checks the header against the size of the file.
    with safe_open(file, framework="np") as checked:
        names = checked.keys()
    with file.open("rb") as stream:
        header = json.loads(stream.read(int.from_bytes(stream.read(8), "little")))
        data = stream.tell()
    tensors = {}
    for name in names:
        kind, shape, (start, stop) = (header[name][k] for k in ("dtype", "shape", "data_offsets"))
        tensors[name] = StoredTensor(file, kind, shape, data + start, stop - start)
    return tensors
