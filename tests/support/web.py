"""A file server on loopback, which can also play the model hub."""

import hashlib
import json
import random
import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

COMMIT = "a" * 40


def free_port():
    """Below the ports that the system hands out, so that no other socket gets it meanwhile."""
    while True:
        port = random.SystemRandom().randrange(10_000, 32_000)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


def closed_port_url():
    return f"http://127.0.0.1:{free_port()}"


def hub_routes(name, folder):
    files = {file.name: file.read_bytes() for file in folder.iterdir()}
    info = {"id": name, "sha": COMMIT, "siblings": [{"rfilename": file} for file in files]}
    routes = {f"/{name}/resolve/{COMMIT}/{file}": content for file, content in files.items()}
    return routes | {f"/api/models/{name}": json.dumps(info).encode()}


@contextmanager
def serving(routes):
    """Yields a server with a `url`, and the `requests` that it has had."""

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            server.requests.append(self.path)
            body = routes.get(self.path.split("?")[0])
            self.send_response(404 if body is None else 200)
            if body is None:
                self.send_header("X-Error-Code", "RepoNotFound")
            self.send_header("X-Repo-Commit", COMMIT)
            self.send_header("ETag", f'"{hashlib.sha1(body or b"").hexdigest()}"')
            self.send_header("Content-Length", str(len(body or b"")))
            self.end_headers()
            return body or b""

        def do_GET(self):
            self.wfile.write(self.do_HEAD())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
