"""The one audio format inside s2tt: mono float32 at 16 kHz."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

SAMPLE_RATE = 16_000
"""Samples a second, of all audio inside s2tt."""
Samples = NDArray[np.float32]
"""Mono audio at SAMPLE_RATE, with full scale at -1 and 1."""


def concatenate(blocks: Iterable[Samples]) -> Samples:
    return np.concatenate([np.zeros(0, np.float32), *blocks])


def sample_count(seconds: float) -> int:
    """The number of samples in `seconds` of audio."""
    return round(seconds * SAMPLE_RATE)


def to_pcm(samples: Samples) -> bytes:
    """As 16-bit little-endian integers."""
    return bytes(np.clip(np.rint(samples * 32768), -32768, 32767).astype("<i2").tobytes())


def from_pcm(data: bytes) -> Samples:
    return np.asarray(np.frombuffer(data, "<i2") / 32768, dtype=np.float32)
