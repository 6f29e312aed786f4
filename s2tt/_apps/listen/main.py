"""The loop that ties microphone, translator, display and logs together."""

import logging
import queue
import signal
import threading
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from s2tt._apps.listen.display import LISTENING, Display
from s2tt._apps.listen.log_file import LogFile, check_log_path
from s2tt._apps.listen.translators import LiveTranslator, RemoteTranslator, local_translator
from s2tt._base.errors import InputError, S2ttError
from s2tt._config.schema import Config
from s2tt._io.audio.microphone import Microphone, choose_device, input_devices
from s2tt._io.subtitles.writer import Heading
from s2tt._modes.live.stream import Ended, Event
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.events import Dropped, Update
from s2tt._values.gap import Gap
from s2tt._values.segment import Segment

log = logging.getLogger(__name__)

_LINK_LOST = "No link to the server. Go on: the audio is kept."


class _EventSink:
    """Takes a stream's events on the main thread."""

    def __init__(
        self, events: queue.SimpleQueue[Event], display: Display, logs: list[LogFile]
    ) -> None:
        self._events, self._display, self._logs = events, display, logs
        self.has_ended = False
        self.fault: S2ttError | None = None

    def drain(self, until_ended: bool = False) -> None:
        while not self.has_ended and (until_ended or not self._events.empty()):
            event = self._events.get()
            if isinstance(event, Update):
                self._display.show(event)
                if event.is_final:
                    self._record(event.segment)
            elif isinstance(event, Dropped):
                log.warning("%s", event)
                self._record(event)
            elif isinstance(event, Ended):
                self.has_ended, self.fault = True, event.fault or self.fault

    def _record(self, event: Segment | Gap) -> None:
        for file in list(self._logs):
            try:
                file.add(event)
            except InputError as error:
                # Only this log is dropped, so that a full disk does not end the session.
                log.warning("%s", error)
                self._logs.remove(file)
                self.fault = error


def run_microphone(
    config: Config, device: str | None, logs: Sequence[Path], server: str | None, room: str | None
) -> None:
    chosen = choose_device(device, input_devices())
    for path in logs:
        check_log_path(path)
    events: queue.SimpleQueue[Event] = queue.SimpleQueue()
    pipeline = None if room or server else Pipeline(config, is_live=True)
    translator = (
        local_translator(pipeline, events.put)
        if pipeline
        else RemoteTranslator(config, server, room, events.put)
    )
    source = config.stated_language
    stop = _stop_on_signal()
    with ExitStack() as stack:
        microphone = stack.enter_context(Microphone(chosen))
        files = []
        for path in logs:
            heading = Heading(path.stem, source, config.target_language)
            file = LogFile(path, config.output, heading, pipeline.models if pipeline else None)
            files.append(stack.enter_context(closing(file)))
        log.info("Listening to %s at %d Hz", chosen.name, chosen.rate)
        display = stack.enter_context(Display(config.output))
        sink = _EventSink(events, display, files)
        try:
            _capture(microphone, translator, display, sink, stop)
        except InputError as error:
            sink.fault = error
        display.status = "Finishing."
        translator.end()
        sink.drain(until_ended=True)
    if sink.fault:
        raise sink.fault


def _capture(
    microphone: Microphone,
    translator: LiveTranslator,
    display: Display,
    sink: _EventSink,
    stop: threading.Event,
) -> None:
    overflows, is_last = 0, False
    while not (is_last or sink.has_ended):
        is_last = stop.is_set()
        samples = microphone.read()
        translator.push(samples)
        display.measure(samples)
        if isinstance(translator, RemoteTranslator):
            display.status = LISTENING if translator.is_connected else _LINK_LOST
        sink.drain()
        if microphone.overflows > overflows:
            overflows = microphone.overflows
            log.warning("the microphone overflowed, and some audio was lost")


def _stop_on_signal() -> threading.Event:
    """The first Ctrl-C ends the stream after its last finals. A second one exits at once."""
    stop = threading.Event()

    def handle(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handle)
    return stop
