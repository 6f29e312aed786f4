"""Choosing which audio track of a file to translate."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from s2tt._base.errors import ConfigurationError
from s2tt._base.text.languages import AUTO, UNDETERMINED, language_code
from s2tt._config.schema import Config
from s2tt._io.audio.recording import Recording, Source
from s2tt._io.audio.track import Track
from s2tt._pipeline.vad.silero import FRAME, SileroVad
from s2tt._values.samples import SAMPLE_RATE

log = logging.getLogger(__name__)

# With this much speech, making up this share of what was heard, a track is taken at once.
_PLENTY_S = 8.0
_PLENTY_SHARE = 0.2
# A track gives way to a less likely one only if it has under this share of the other's speech.
_LEAST_SHARE = 0.2
_LEAST_SPEECH_S = 0.5


def open_recording(source: Source, config: Config) -> Recording:
    recording = Recording(source, SileroVad)
    try:
        wanted = config.audio_track.strip()
        if wanted.isdecimal():
            recording.select(int(wanted))
        elif wanted or recording.track:
            _choose(recording, wanted, config)
    except BaseException:
        recording.close()
        raise
    return recording


@contextmanager
def open_logging_damage(source: Source, config: Config) -> Iterator[Recording]:
    """For callers whose results have no place for gaps."""
    with open_recording(source, config) as recording:
        yield recording
    for gap in recording.gaps:
        log.warning("%s: %s", recording.name, gap)


def _choose(recording: Recording, wanted: str, config: Config) -> None:
    tracks = [track for track in recording.tracks if track.is_decodable]
    if wanted and not (tracks := _tagged(tracks, wanted)):
        raise recording.no_such_track(wanted)
    tracks.sort(key=lambda track: _unlikelihood(track, config.source_language))
    chosen = _first_with_speech(recording, tracks, config.speech.threshold)
    recording.select(chosen.number)
    if len(tracks if wanted else recording.tracks) > 1:
        others = ", ".join(str(track) for track in recording.tracks if track != chosen)
        log.info(
            "%s: using audio track %s; --audio-track chooses another: %s",
            *(recording.name, chosen, others),
        )


def _tagged(tracks: list[Track], language: str) -> list[Track]:
    with suppress(ConfigurationError):
        code = language_code(language)
        return [track for track in tracks if (track.language or UNDETERMINED) == code]
    return []


def _unlikelihood(track: Track, language: str) -> tuple[bool, ...]:
    is_foreign = language != AUTO and track.language not in (language, None)
    return is_foreign, bool(track.role), track.language != language, not track.is_default


def _first_with_speech(recording: Recording, tracks: list[Track], threshold: float) -> Track:
    if len(tracks) == 1:
        return tracks[0]
    shares: dict[Track, float] = {}
    for track in tracks:
        shares[track], is_plenty = _share_of_speech(recording, track, threshold)
        if is_plenty:
            break
    least = _LEAST_SHARE * max(shares.values())
    return next(track for track, share in shares.items() if share >= least)


def _share_of_speech(recording: Recording, track: Track, threshold: float) -> tuple[float, bool]:
    """Also tells whether there was so much speech that listening stopped early."""
    detect, speech_s, heard_s = SileroVad(), 0.0, 0.0
    for block in recording.excerpts(track.number):
        heard_s += len(block) / SAMPLE_RATE
        if whole := len(block) - len(block) % FRAME:
            voiced = sum(p >= threshold for p in detect(block[:whole].reshape(-1, FRAME)))
            speech_s += voiced * FRAME / SAMPLE_RATE
        if speech_s >= max(_PLENTY_S, _PLENTY_SHARE * heard_s):
            return speech_s / heard_s, True
    return (speech_s / heard_s if speech_s >= _LEAST_SPEECH_S else 0.0), False
