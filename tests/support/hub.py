"""A model hub on loopback that answers as huggingface.co does, and can be made to fail."""

import hashlib
import json
import re
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

BOT = "SFconvertbot"
GOOD_TOKEN = "good"
_DATE = "2024-01-01T00:00:00.000Z"
_LARGE = (".safetensors", ".bin")


def files_of(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@dataclass
class Repository:
    name: str
    gated: bool = False
    commits: dict = field(default_factory=dict)
    """Each commit's parent and files."""
    refs: dict = field(default_factory=dict)
    discussions: list = field(default_factory=list)

    def commit(self, files, ref="main"):
        """Add `files` to those of main."""
        parent = self.refs.get("main")
        commit = hashlib.sha1(f"{self.name} {len(self.commits)}".encode()).hexdigest()
        self.commits[commit] = parent, (self.commits[parent][1] if parent else {}) | files
        self.refs[ref] = commit
        return commit

    def propose(self, files, author=BOT, status="open"):
        number = len(self.discussions) + 1
        self.discussions.insert(
            0,
            {
                "num": number,
                "title": "Adding `safetensors` variant of this model",
                "author": {"name": author},
                "status": status,
                "isPullRequest": True,
                "createdAt": _DATE,
                "repo": {"name": self.name, "type": "model"},
            },
        )
        return self.commit(files, f"refs/pr/{number}")

    def resolve(self, revision):
        starting = (commit for commit in self.commits if commit.startswith(revision))
        return self.refs.get(revision) or next(starting, None)

    def history(self, commit):
        while commit:
            yield {"id": commit, "authors": [], "date": _DATE, "title": "", "message": ""}
            commit = self.commits[commit][0]


class Hub(ThreadingHTTPServer):
    """`faults` maps a pattern of "METHOD path" to a status, or to a fault of the transfer:

    "silent", "slow", "corrupt", "cut" (each time, at the same place) or "cut once".
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.repositories, self.faults, self.requests, self.sent = {}, {}, [], 0
        self.closing = threading.Event()

    def add(self, name, files, **settings):
        repository = self.repositories[name] = Repository(name, **settings)
        repository.commit(files)
        return repository

    def add_pickled(self, name, folder):
        """As Opus-MT's of 2020. Returns the repository, and the files that the bot would add."""
        files = files_of(folder)
        converted = {"model.safetensors": files.pop("model.safetensors")}
        others = ("pytorch_model.bin", "rust_model.ot", "tf_model.h5", "README.md")
        return self.add(name, files | dict.fromkeys(others, b"not to be fetched")), converted

    def downloads(self):
        return [
            line.rpartition("/")[2] for line in self.requests if re.match("GET .*/resolve/", line)
        ]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        hub, path = self.server, urlsplit(self.path).path
        hub.requests.append(line := f"{self.command} {path}")
        self.pattern = next((pattern for pattern in hub.faults if re.search(pattern, line)), None)
        self.fault = hub.faults.get(self.pattern)
        if self.fault == "silent":
            hub.closing.wait()
        elif isinstance(self.fault, int):
            self._reply(self.fault, {"RateLimit": '"api";r=0;t=55'} if self.fault == 429 else {})
        else:
            with suppress(ConnectionError):
                self._route(path)

    do_HEAD = do_GET

    def _route(self, path):
        parts = [unquote(part) for part in path.split("/")[1:]]
        area = parts.pop(0) if parts[0] in ("api", "storage") else ""
        owner, model, *rest = parts[area == "api" :]
        repository = self.server.repositories.get(f"{owner}/{model}")
        token = self.headers.get("Authorization", "").removeprefix("Bearer ")
        if token not in ("", GOOD_TOKEN):
            self._reply(401, {"X-Error-Message": "Invalid credentials in Authorization header"})
        elif repository is None and token:
            self._reply(404, {"X-Error-Code": "RepoNotFound"})
        elif repository is None:
            self._reply(401, {"X-Error-Message": "Invalid username or password."})
        elif rest == ["discussions"]:
            found = repository.discussions
            self._json({"discussions": found, "count": len(found), "start": 0})
        elif not (commit := repository.resolve(rest[1] if rest else "main")):
            self._reply(404, {"X-Error-Code": "RevisionNotFound"})
        elif rest[:1] == ["commits"]:
            self._json(list(repository.history(commit)))
        elif area == "api":
            siblings = [{"rfilename": file} for file in sorted(repository.commits[commit][1])]
            self._json({"id": repository.name, "sha": commit, "siblings": siblings})
        elif repository.gated:
            self._reply(403 if token else 401, {"X-Error-Code": "GatedRepo"})
        else:
            self._file(commit, repository.commits[commit][1][rest[2]], area == "storage")

    def _file(self, commit, content, is_storage):
        """A large file is redirected to storage, and its SHA-256 is in the redirect."""
        headers = {"X-Repo-Commit": commit}
        if self.path.endswith(_LARGE) and not is_storage:
            headers["Location"] = f"http://127.0.0.1:{self.server.server_port}/storage{self.path}"
            headers["X-Linked-ETag"] = f'"{hashlib.sha256(content).hexdigest()}"'
            self.fault = None
            self._reply(302, headers | {"X-Linked-Size": len(content)})
            return
        blob = b"blob %d\0%s" % (len(content), content)
        headers["ETag"] = f'"{hashlib.sha1(blob).hexdigest()}"'
        start = int(self.headers.get("Range", "0").strip("bytes=-"))
        body = (content[::-1] if self.fault == "corrupt" else content)[start:]
        is_cut = self.fault in ("cut", "cut once")
        if self.fault == "cut once":
            del self.server.faults[self.pattern]
        stop = max(0, len(content) // 2 - start) if is_cut else None
        self._reply(206 if start else 200, headers, body, stop)

    def _json(self, content):
        self._reply(200, {"Content-Type": "application/json"}, json.dumps(content).encode())

    def _reply(self, status, headers, body=b"", stop=None):
        self.send_response(status)
        warning = "unauthenticated; You are sending unauthenticated requests to the HF Hub."
        for name, value in {
            "Content-Length": len(body),
            "X-HF-Warning": warning,
            **headers,
        }.items():
            self.send_header(name, str(value))
        self.end_headers()
        if self.command == "GET":
            if self.fault == "slow":
                time.sleep(0.8)
            self.server.sent += len(body[:stop])
            self.wfile.write(body[:stop])

    def log_message(self, *_):
        pass


@contextmanager
def running_hub():
    with Hub() as hub:
        threading.Thread(target=hub.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield hub
        finally:
            hub.closing.set()
            hub.shutdown()


def point_at(url, cache, monkeypatch):
    """Use that hub and cache in this process, with no token. The client reads variables once."""
    from huggingface_hub import constants

    template = f"{url}/{{repo_id}}/resolve/{{revision}}/{{filename}}"
    monkeypatch.setattr(constants, "ENDPOINT", url)
    monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(cache))
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
    monkeypatch.setattr(constants, "HF_TOKEN_PATH", str(cache / "no-token"))
    for name in ("HF_TOKEN", "HUGGING_FACE_HUB_TOKEN"):
        monkeypatch.delenv(name, raising=False)
