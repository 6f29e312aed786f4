"""What /metrics reports. No label holds anything that a client chose freely."""

from prometheus_client import CollectorRegistry, Counter, Gauge, ProcessCollector


class Metrics:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.streams = self._gauge("streams", "Streams being translated")
        self.viewers = self._gauge("viewers", "Viewers connected")
        self.rooms = self._gauge("rooms", "Rooms with a speaker or a history")
        self.lag = self._gauge("lag_seconds", "How far recognition is behind, in the worst stream")
        self.uploads = self._gauge("uploads", "Files being received, waiting or being translated")
        self.store_failing = self._gauge("store_failing", "1 while talks cannot be stored")
        self.audio = self._counter("audio_seconds", "Audio received")
        self.dropped = self._counter("dropped_audio_seconds", "Audio skipped to keep up")
        self.updates = self._counter("updates", "Partials and finals made", "type", "language")
        self.errors = self._counter("errors", "Connections ended by an error", "code")

    def _gauge(self, name: str, meaning: str) -> Gauge:
        return Gauge(f"s2tt_{name}", meaning, registry=self.registry)

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"s2tt_{name}", meaning, labels, registry=self.registry)
