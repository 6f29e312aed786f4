"""Real Redis and nginx on loopback."""

import os
import shutil
import socket
import subprocess

import pytest

from tests.support.server import wait_until
from tests.support.web import free_port


def program(name):
    if not (path := shutil.which(name) or shutil.which(name, path="/usr/sbin")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Redis:
    """It keeps its data in `folder`, so it can be stopped and started again."""

    def __init__(self, folder):
        self._folder, self._port, self._process = folder, free_port(), None
        self.url = f"redis://127.0.0.1:{self._port}"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        flags = f"--bind 127.0.0.1 --port {self._port} --appendonly yes --dir".split()
        command = [program("redis-server"), *flags, self._folder]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        wait_until(lambda: is_listening(self._port))

    def stop(self):
        self._process.terminate()
        self._process.wait()
