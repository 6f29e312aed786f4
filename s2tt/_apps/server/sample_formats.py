"""Tells audio that is not 16-bit little-endian PCM, which would give invented text or none."""

import numpy as np

SAMPLE_BYTES = 2048
_SIGNATURES = {
    "WebM": (0, b"\x1aE\xdf\xa3"),
    "Ogg": (0, b"OggS\0"),
    "FLAC": (0, b"fLaC"),
    "MP4": (4, b"ftyp"),
    "AIFF": (8, b"AIFF"),
}
_MP3_STARTS = (b"ID3\x03\0", b"ID3\x04\0")
# Read in the wrong way, the low bytes of sound become noise at full scale.
_NOISE_STEP, _SMOOTH_RATIO = 12_000, 0.25


def container_of(start: bytes) -> str | None:
    """From the first bytes of a stream."""
    named = (name for name, (at, mark) in _SIGNATURES.items() if start.startswith(mark, at))
    return "MP3" if start.startswith(_MP3_STARTS) else next(named, None)


def other_format(block: bytes) -> str | None:
    """From `SAMPLE_BYTES` of sound that begin at a multiple of four bytes."""
    pairs = np.frombuffer(block, "<i2").astype(np.int32)
    with np.errstate(invalid="ignore"):
        sizes = np.abs(np.frombuffer(block, "<f4"))
        is_in_range = (sizes == 0) | ((sizes > 1e-10) & (sizes <= 4))
    # A loud tone can fall in that range too, but then its even and odd samples are alike.
    if is_in_range.all() and np.abs(pairs[::2] - pairs[1::2])[sizes > 0].mean() > _NOISE_STEP / 2:
        return "32-bit floats (float32)"
    if not pairs[::2].any() or _is_smoother(pairs[1::2], pairs[::2]):
        return "32-bit integers"
    return "big-endian samples" if _is_smoother(np.frombuffer(block, ">i2"), pairs) else None


def _is_smoother(samples: np.ndarray, others: np.ndarray) -> bool:
    own, noise = (np.abs(np.diff(values.astype(np.int32))).mean() for values in (samples, others))
    return bool(noise > _NOISE_STEP and own < _SMOOTH_RATIO * noise)
