"""Where the microphone's audio goes: into this process, or to a server."""

import logging
import math
import threading
from collections.abc import Callable
from typing import Protocol

from s2tt._base.errors import ConfigurationError, S2ttError
from s2tt._base.text.languages import AUTO
from s2tt._config.schema import Config
from s2tt._modes.live.stream import Ended, Event, LiveStream, Workload
from s2tt._pipeline.pipeline import Pipeline
from s2tt._values.samples import SAMPLE_RATE, Samples, to_pcm
from s2tt.client import ServerError, Speaker

log = logging.getLogger(__name__)

Report = Callable[[Event], None]
_LAST_WORDS_S = 20


class LiveTranslator(Protocol):
    def push(self, samples: Samples) -> None: ...

    def end(self) -> None: ...


def local_translator(pipeline: Pipeline, report: Report) -> LiveTranslator:
    config = pipeline.config
    pipeline.prepare(config.source_language, config.target_language)
    pipeline.warm_up(config.source_language, config.target_language)
    workload, targets = Workload(config.cores), [config.target_language]
    return LiveStream(pipeline, workload, config.source_language, lambda _: targets, report)


class RemoteTranslator:
    def __init__(
        self, config: Config, server: str | None, room: str | None, report: Report
    ) -> None:
        own = config.server
        try:
            self._speaker = Speaker(
                server or f"{'wss' if own.tls_certificate else 'ws'}://127.0.0.1:{own.port}",
                sample_rate=SAMPLE_RATE,
                source_language=None if config.source_language == AUTO else config.source_language,
                target_languages=[config.target_language],
                room=room,
                token=own.token.get_secret_value(),
                retry_s=math.inf,
            )
        except ServerError as error:
            hint = "; is `s2tt serve` running?" if error.code == "unreachable" else ""
            raise ConfigurationError(f"{error}{hint}") from error
        if self._speaker.viewer_url:
            log.info("Viewers can read along at %s", self._speaker.viewer_url)
        threading.Thread(target=self._relay, args=(report,), daemon=True).start()

    def push(self, samples: Samples) -> None:
        self._speaker.send(to_pcm(samples))

    @property
    def is_connected(self) -> bool:
        return self._speaker.is_connected

    def end(self) -> None:
        self._speaker._stream.retry_s = _LAST_WORDS_S
        self._speaker.end()

    def _relay(self, report: Report) -> None:
        fault = None
        try:
            with self._speaker:
                for event in self._speaker:
                    report(event)
        except S2ttError as error:
            fault = error
        finally:
            report(Ended(fault))
