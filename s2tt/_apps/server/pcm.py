"""A client's binary frames as samples."""

import io
import time
import wave

from s2tt._apps.server.refusal import Refusal
from s2tt._apps.server.sample_formats import SAMPLE_BYTES, container_of, other_format
from s2tt._io.audio.resampling import Resampler
from s2tt._values.samples import Samples, from_pcm

_RATES = range(8000, 192_001)
_FORMAT_CHECKS = 40
_LONGEST_HEADER = 2**16
# The least that a frame costs in the token bucket, so that empty frames are limited too.
_LEAST_COST_S = 0.002


def sample_rate(value: object) -> int:
    if isinstance(value, int | float) and _RATES.start <= value < _RATES.stop:
        return round(value)
    raise Refusal("bad_sample_rate", f"sample_rate must be a number from 8000 to {_RATES[-1]}")


class PcmReader:
    """Frames may split the stream anywhere, and it may begin with a WAV header."""

    def __init__(self, rate: int, received: int = 0) -> None:
        self.rate, self.received = rate, received
        self._resampler, self._pending, self._has_begun = Resampler(), b"", False
        self._unchecked, self._checks_left = b"", _FORMAT_CHECKS

    def read(self, frame: bytes) -> Samples:
        self._pending += frame
        self._has_begun = self._has_begun or self._pass_header()
        whole = len(self._pending) // 2 * 2 if self._has_begun else 0
        pcm, self._pending = self._pending[:whole], self._pending[whole:]
        self._check_format(pcm)
        self.received += whole // 2
        return self._resampler.convert_mono(from_pcm(pcm), self.rate)

    def restart(self, received: int) -> None:
        """The next frame begins with this sample."""
        self.received, self._pending, self._checks_left = received, b"", 0

    def _check_format(self, pcm: bytes) -> None:
        """Several blocks of sound are tried, as quiet ones say little."""
        if not self._checks_left:
            return
        self._unchecked += pcm
        name = container_of(self._unchecked) if self.received < SAMPLE_BYTES // 2 else None
        ends = range(SAMPLE_BYTES, len(self._unchecked) + 1, SAMPLE_BYTES)
        for end in ends:
            block = self._unchecked[end - SAMPLE_BYTES : end]
            if self._checks_left and not name and block.count(0) < 0.6 * SAMPLE_BYTES:
                name, self._checks_left = other_format(block), self._checks_left - 1
        self._unchecked = self._unchecked[len(ends) * SAMPLE_BYTES :]
        if name:
            wanted = "16-bit little-endian mono PCM"
            raise Refusal("bad_audio", f"the audio must be {wanted}; this seems to be {name}")

    def _pass_header(self) -> bool:
        """Whether `_pending` now begins with sound."""
        if not b"RIFF".startswith(self._pending[:4]):
            return True
        if not 0 <= self._pending.find(b"data", 12) <= len(self._pending) - 8:
            if len(self._pending) > _LONGEST_HEADER:
                raise Refusal("bad_audio", "the WAV header has no data chunk")
            return False
        # A program that streams a WAV cannot know its length, and may have written 0.
        header = io.BytesIO(b"RIFF\xff\xff\xff\x7f" + self._pending[8:])
        try:
            with wave.open(header) as file:
                shape, rate = (file.getnchannels(), file.getsampwidth()), file.getframerate()
        except (wave.Error, EOFError, RuntimeError):
            shape, rate = (0, 0), 0
        if shape != (1, 2):
            raise Refusal("bad_audio", "the audio must be 16-bit mono PCM; this WAV is not")
        self.rate, self._pending = sample_rate(rate), self._pending[header.tell() :]
        return True


class TokenBucket:
    """A token bucket of audio seconds: limits how far a client may send ahead of real time."""

    def __init__(self, speed: float, burst_s: float) -> None:
        self._speed, self._burst_s = speed, burst_s
        self._left_s, self._time = burst_s, time.monotonic()

    def spend(self, seconds: float) -> float:
        """The time that the client should have waited; 0 if it is within the limit."""
        before, self._time = self._time, time.monotonic()
        earned = self._left_s + (self._time - before) * self._speed
        self._left_s = min(self._burst_s, earned) - max(seconds, _LEAST_COST_S)
        return max(0.0, -self._left_s / self._speed)
