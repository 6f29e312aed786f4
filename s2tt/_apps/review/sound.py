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
_STEP_BYTES = 2 * sample_count(20)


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

    It is read in order, as for the translation, so that the times are the same.
    """

    def __init__(self, path: Path, track: int | None = None) -> None:
        recording = Recording(path, SileroVad)
        # A file with one track may be the sound alone, taken from the film that was translated.
        if track and recording.track:
            recording.select(track)
        self._blocks, self._lock = iter(recording), threading.Lock()
        self._pcm = tempfile.TemporaryFile()  # noqa: SIM115
        threading.Thread(target=self._decode_ahead, daemon=True).start()

    def wav(self, start: float, end: float) -> bytes:
        start = max(0.0, start - _MARGIN_S)
        first, stop = (
            2 * sample_count(s) for s in (start, min(end + _MARGIN_S, start + _LONGEST_S))
        )
        with self._lock:
            self._decode_until(stop)
            self._pcm.seek(first)
            pcm = self._pcm.read(max(0, stop - first))
        content = io.BytesIO()
        with wave.open(content, "wb") as file:
            file.setparams((1, 2, SAMPLE_RATE, 0, "NONE", ""))
            file.writeframes(pcm)
        return content.getvalue()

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
                self._pcm.write(to_pcm(block))
        except InputError:
            # A track that cannot be decoded plays as silence, and its text can still be edited.
            return
