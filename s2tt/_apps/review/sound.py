"""The recording behind a result, ready to be played a segment at a time."""

import glob
import io
import tempfile
import threading
import time
import wave
from contextlib import suppress
from itertools import count
from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._io.audio.recording import MEDIA_SUFFIXES, Recording
from s2tt._pipeline.vad.silero import SileroVad
from s2tt._values.samples import SAMPLE_RATE, sample_count, to_pcm

_MARGIN_S = 0.2
_LONGEST_S = 120.0
_STEP_BYTES, _FAR_BYTES = 2 * sample_count(20), 2 * sample_count(120)


def find_recording(result: Path) -> Path | None:
    """`talk.flac` for `talk.fr.json`: beside it, one folder up, or here."""
    stem = glob.escape(Path(result.stem).stem)
    folders = (result.parent, result.resolve().parent.parent, Path.cwd())
    found = (path for folder in folders for path in sorted(folder.glob(f"{stem}.*")))
    return next(
        (
            p
            for p in found
            if p.suffix.lower() in MEDIA_SUFFIXES and p.stem == Path(result.stem).stem
        ),
        None,
    )


class Sound:
    """Decoded ahead in the background, since browsers cannot play or seek every format.

    It is read in order, as for the translation, so that the times are the same. What lies far
    ahead of that is found by seeking meanwhile.
    """

    def __init__(self, path: Path, track: int | None = None) -> None:
        self._path, self._track, self._decoded = path, track, 0
        recording = self._open()
        self._blocks, self._lock = iter(recording), threading.Lock()
        self._pcm = tempfile.TemporaryFile()  # noqa: SIM115
        threading.Thread(target=self._decode_ahead, daemon=True).start()

    def wav(self, start: float, end: float) -> bytes:
        start = max(0.0, start - _MARGIN_S)
        end = min(end + _MARGIN_S, start + _LONGEST_S)
        first, stop = 2 * sample_count(start), 2 * sample_count(end)
        pcm = self._sought(start, end) if first > self._decoded + _FAR_BYTES else b""
        if not pcm:
            with self._lock:
                self._decode_until(stop)
                self._pcm.seek(first)
                pcm = self._pcm.read(max(0, stop - first))
        content = io.BytesIO()
        with wave.open(content, "wb") as file:
            file.setparams((1, 2, SAMPLE_RATE, 0, "NONE", ""))
            file.writeframes(pcm)
        return content.getvalue()

    def _open(self) -> Recording:
        recording = Recording(self._path, SileroVad)
        # A file with one track may be the sound alone, taken from the film that was translated.
        if self._track and recording.track:
            recording.select(self._track)
        return recording

    def _sought(self, start: float, end: float) -> bytes:
        with suppress(InputError), self._open() as recording:
            if (samples := recording.stretch(start, end)) is not None:
                return to_pcm(samples)
        return b""

    def _decode_ahead(self) -> None:
        with suppress(OSError):
            for size in count(_STEP_BYTES, _STEP_BYTES):
                with self._lock:
                    self._decode_until(size)
                    if self._pcm.tell() < size:
                        return
                # A waiting request gets its turn.
                time.sleep(0.002)

    def _decode_until(self, size: int) -> None:
        self._pcm.seek(0, io.SEEK_END)
        try:
            while self._pcm.tell() < size and (block := next(self._blocks, None)) is not None:
                self._decoded += self._pcm.write(to_pcm(block))
        except InputError:
            # A track that cannot be decoded plays as silence, and its text can still be edited.
            return
