"""Capture through PortAudio, at the device's own rate."""

import queue
from dataclasses import dataclass, replace
from typing import Any, Self

from s2tt._base.errors import ConfigurationError, InputError, describe_error
from s2tt._io.audio.resampling import Resampler
from s2tt._io.audio.stereo import LiveMix
from s2tt._values.samples import Samples, concatenate

_BLOCK_S = 0.05
_MOST_BLOCKS = 1200
_NO_PORTAUDIO = (
    "the microphone needs the PortAudio library: `sudo apt install libportaudio2`, "
    "`sudo dnf install portaudio` or `brew install portaudio`"
)
_NO_DEVICE = (
    "no microphone was found: plug one in and allow this terminal to use it, "
    "or speak through a browser with `s2tt serve`"
)


@dataclass(frozen=True)
class Device:
    number: int
    name: str
    rate: int
    channels: int
    is_default: bool


def input_devices() -> list[Device]:
    portaudio = _portaudio()
    default = portaudio.default.device[0]
    apis = [api["name"] for api in portaudio.query_hostapis()]
    by_api: dict[str, list[Device]] = {}
    for n, d in enumerate(portaudio.query_devices()):
        if channels := d["max_input_channels"]:
            device = Device(n, d["name"], round(d["default_samplerate"]), channels, n == default)
            by_api.setdefault(apis[d["hostapi"]], []).append(device)
    devices = _once_each(by_api) or [device for some in by_api.values() for device in some]
    if not devices:
        raise ConfigurationError(_NO_DEVICE)
    return devices


def _once_each(by_api: dict[str, list[Device]]) -> list[Device]:
    """Windows offers each microphone through four host APIs. MME takes any rate and channels.

    It cuts names short, so they are completed from WASAPI. Its first entry is only an alias.
    """
    names = [device.name for device in by_api.get("Windows WASAPI", ())]
    devices = []
    for device in by_api.get("MME", ()):
        whole = [name for name in names if name.startswith(device.name)]
        if whole or not device.name.endswith(" - Input"):
            devices.append(replace(device, name=whole[0]) if len(whole) == 1 else device)
    return devices


def choose_device(wanted: str | None, devices: list[Device]) -> Device:
    if wanted is None:
        return next((device for device in devices if device.is_default), devices[0])
    exact = [device for device in devices if wanted in (str(device.number), device.name)]
    similar = [d for d in devices if wanted.lower() in d.name.lower() and not wanted.isdecimal()]
    if exact or len(similar) == 1:
        return (exact or similar)[0]
    problem = "several microphones match" if similar else "no microphone matches"
    choices = ", ".join(f"{device.number} ({device.name})" for device in similar or devices)
    raise ConfigurationError(f"{problem} {wanted!r}: choose from {choices}")


class Microphone:
    """The PortAudio callback only queues blocks, so slow processing cannot overflow the device."""

    def __init__(self, device: Device) -> None:
        self._device, self._mix, self._resampler = device, LiveMix(), Resampler()
        self._blocks: queue.Queue[Samples] = queue.Queue(_MOST_BLOCKS)
        self.overflows = 0

    def __enter__(self) -> Self:
        portaudio, device = _portaudio(), self._device
        try:
            self._stream = portaudio.InputStream(
                device=device.number,
                samplerate=device.rate,
                channels=min(2, device.channels),
                blocksize=round(_BLOCK_S * device.rate),
                dtype="float32",
                latency=0.2,
                callback=self._capture,
            )
            self._stream.start()
        except portaudio.PortAudioError as error:
            raise ConfigurationError(
                f"cannot open the microphone {device.name} ({describe_error(error)}): "
                "close other programs that use it, or pick another from --list-devices"
            ) from error
        return self

    def __exit__(self, *_: object) -> None:
        self._stream.close()

    def read(self) -> Samples:
        """All that has been captured. Waits a moment for it, and may return nothing."""
        try:
            blocks = [self._blocks.get(timeout=4 * _BLOCK_S)]
        except queue.Empty:
            if not self._stream.active:
                raise InputError(f"the microphone {self._device.name} has stopped") from None
            return concatenate([])
        blocks += [self._blocks.get() for _ in range(self._blocks.qsize())]
        mono = concatenate(map(self._mix.mono, blocks))
        return self._resampler.convert_mono(mono, self._device.rate)

    def _capture(self, block: Samples, _frames: int, _time: Any, status: Any) -> None:
        self.overflows += status.input_overflow or self._blocks.full()
        if not self._blocks.full():
            self._blocks.put(block.copy())


def _portaudio() -> Any:
    try:
        import sounddevice
    except OSError as error:
        raise ConfigurationError(_NO_PORTAUDIO) from error
    except Exception as error:
        raise ConfigurationError(f"{_NO_DEVICE} ({describe_error(error)})") from error
    return sounddevice
