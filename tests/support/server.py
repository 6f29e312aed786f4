"""A real `s2tt serve` on a free loopback port, and plain websocket talk with it."""

import json
import os
import re
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

from websockets import ConnectionClosed
from websockets.sync.client import connect

from s2tt._base.text.words import bare_text
from s2tt._values.samples import to_pcm
from tests.support import audio
from tests.support.command import S2TT

PATIENCE_S = float(os.environ.get("TEST_PATIENCE_S", 120))
HARBOUR_WORDS = bare_text(
    "The ship left the harbor early in the morning. The weather was cold, but the sea was calm. "
    "We hoped to reach the island before night."
).split()
END = json.dumps({"type": "end"})


@dataclass
class Server:
    process: subprocess.Popen
    log_file: Path
    url: str = ""

    @property
    def log(self):
        return self.log_file.read_text()

    def connect(self, path="/v1/translate", **options):
        url = f"ws{self.url[4:]}{path}"
        return connect(url, proxy=None, max_queue=None, **options).__enter__()

    def start(self, path="/v1/translate", **fields):
        socket = self.connect(path)
        socket.send(start_message(**fields))
        return socket

    def get(self, path, **headers):
        try:
            with build_opener(ProxyHandler({})).open(Request(self.url + path, None, headers)) as r:
                return r.status, r.read().decode()
        except HTTPError as error:
            return error.code, error.read().decode()

    def metric(self, name):
        return float(re.search(rf"^{name} (.*)", self.get("/metrics")[1], re.MULTILINE)[1])


@contextmanager
def running(*flags, env=None, store=None, **settings):
    """Keywords are settings of the [server] table."""
    with tempfile.NamedTemporaryFile() as log, tempfile.TemporaryDirectory() as folder:
        assignments = [f"--set=server.{key}={value}" for key, value in settings.items()]
        command = [*S2TT, "serve", "--port=0", *map(str, flags), *assignments]
        # The store is a variable, which a release that has none passes over.
        variables = {"S2TT_STORE": str(store or folder)} | (env or {})
        process = subprocess.Popen(command, stderr=log, env=os.environ | variables)
        server = Server(process, Path(log.name))
        try:
            wait_until(lambda: "Listening" in server.log or process.poll() is not None, 600)
            assert process.poll() is None, server.log
            server.url = re.search(r"Listening on (\S+)", server.log)[1]
            yield server
            assert "Traceback" not in server.log
        finally:
            process.kill()
            process.wait()


def wait_until(condition, patience_s=PATIENCE_S):
    deadline = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def start_message(**fields):
    return json.dumps({"type": "start", "sample_rate": 16000, "from": "en", "to": ["fr"]} | fields)


def pcm(path):
    return to_pcm(audio.read(path))


def frames(data, size=3200):
    return [data[start : start + size] for start in range(0, len(data), size)]


def receive(socket):
    return json.loads(socket.recv(PATIENCE_S))


def until_closed(socket):
    events = []
    with suppress(ConnectionClosed):
        while True:
            events.append(receive(socket))
    return events


def speak(socket, data, size=3200, pause_s=0.0):
    """Sends everything, ends the stream, and returns what came back."""
    with socket:
        for frame in frames(data, size):
            socket.send(frame)
            time.sleep(pause_s)
        socket.send(END)
        return until_closed(socket)


def finals(events, language="fr"):
    return [e["segment"] for e in events if e["type"] == "final" and e["language"] == language]


def translated(events, language="fr"):
    return " ".join(segment["translation"]["text"] for segment in finals(events, language))


def heard(segments):
    """The words of finals, which are dictionaries or Segments."""
    texts = (s["source"]["text"] if isinstance(s, dict) else s.source.text for s in segments)
    return spelt_alike(" ".join(texts))


def spelt_alike(text):
    """Its words, with one spelling for those that sound the same."""
    return bare_text(text).replace("harbour", "harbor").replace("hope to", "hoped to").split()


def until(socket, is_wanted):
    events, deadline = [receive(socket)], time.monotonic() + PATIENCE_S
    while not is_wanted(events[-1]):
        assert time.monotonic() < deadline, f"waited in vain, and got {events[-5:]}"
        events.append(receive(socket))
    return events


def is_final(event):
    return event["type"] == "final"


def is_partial(event):
    return event["type"] == "partial"


def transcript(server, room, query="to=fr"):
    status, body = server.get(f"/v1/rooms/{room}/transcript?{query}")
    assert status == 200, body
    return json.loads(body)
