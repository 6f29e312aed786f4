"""Bad wifi: a TCP relay on loopback that cuts, stalls or goes silent."""

import socket
import struct
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit


class Relay:
    def __init__(self, url):
        self.target = url
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self._flowing, self._is_cut, self._is_silent = threading.Event(), False, False
        self._lines, self._dead = [], set()
        self._flowing.set()
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        """Connections are reset, and so are new ones."""
        self._is_cut = True
        for line in self._lines[:]:
            _reset(line)

    def stall(self):
        """Nothing moves, and nothing is lost."""
        self._flowing.clear()

    def silence(self):
        """Connections stay open, but never carry anything again."""
        self._is_silent = True
        self._dead.update(self._lines)

    def restore(self):
        self._is_cut = self._is_silent = False
        self._flowing.set()

    def close(self):
        _reset(self._listener)
        self.cut()
        self._flowing.set()

    def _accept(self):
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                if self._is_silent:
                    self._lines.append(near)
                    continue
                try:
                    if self._is_cut:
                        raise ConnectionResetError
                    far = socket.create_connection(("127.0.0.1", urlsplit(self.target).port))
                except OSError:
                    _reset(near)
                    continue
                self._lines += [near, far]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink):
        with suppress(OSError):
            while data := source.recv(2**16):
                self._flowing.wait()
                if source not in self._dead:
                    sink.sendall(data)
        self._flowing.wait()
        if source not in self._dead:
            with suppress(OSError):
                sink.shutdown(socket.SHUT_RDWR)


def _reset(line):
    with suppress(OSError):
        line.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        line.shutdown(socket.SHUT_RDWR)
    line.close()


@contextmanager
def relaying(url):
    relay = Relay(url)
    try:
        yield relay
    finally:
        relay.close()
