"""Two servers that share Redis, behind the nginx configuration of docs/deployment.md."""

import re
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import pytest
from playwright.sync_api import expect

from s2tt import client
from tests.apps.test_resume import CUT, SPEECH, finals_of, speaking
from tests.support.command import assert_one_error, s2tt
from tests.support.places import ROOT
from tests.support.programs import Redis, is_listening, program
from tests.support.server import (
    HARBOUR_WORDS,
    PATIENCE_S,
    finals,
    heard,
    is_final,
    is_partial,
    receive,
    running,
    speak,
    transcript,
    translated,
    until,
    until_closed,
    wait_until,
)
from tests.support.web import free_port

PORT = free_port()
PUBLIC = f"https://127.0.0.1:{PORT}/subtitles"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        redis = stack.enter_context(Redis(tmp_path_factory.mktemp("redis")))
        servers = [stack.enter_context(running(store=redis.url, public_url=PUBLIC)) for _ in "ab"]
        yield redis, *servers


@contextmanager
def proxying(folder, *servers):
    """Yields the certificate."""
    site = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.S)[1]
    options = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    files = ["-keyout", folder / "key.pem", "-out", folder / "chain.pem"]
    subprocess.run(["openssl", *options.split(), *files], check=True, capture_output=True)
    for number, server in enumerate(servers, start=1):
        site = site.replace(f"10.0.0.{number}:2700", server.url.removeprefix("http://"))
    site = site.replace("/etc/ssl/example", str(folder)).replace("443", f"127.0.0.1:{PORT}")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    places = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    head = f"daemon off; master_process off; pid {folder}/pid; error_log {folder}/log; events {{}}"
    (folder / "nginx.conf").write_text(f"{head} http {{ {places} {site} }}")
    with subprocess.Popen([program("nginx"), "-c", folder / "nginx.conf"]) as nginx:
        try:
            wait_until(lambda: is_listening(PORT) or nginx.poll())
            assert nginx.poll() is None, (folder / "log").read_text()
            yield folder / "chain.pem"
        finally:
            nginx.kill()


def test_a_room_is_spoken_on_one_server_and_watched_on_another(cluster):
    _, first, second = cluster
    with second.connect("/v1/rooms/hall?to=de&heartbeat=1") as viewer:
        receive(viewer)
        speaker = first.start(room="hall")
        receive(speaker)
        assert until_closed(second.start(room="hall"))[-1]["code"] == "room_taken"
        spoken = speak(speaker, SPEECH, pause_s=0.1)
        events = until(viewer, lambda e: is_final(e) and "night" in e["segment"]["source"]["text"])
    assert "Schiff" in translated(events, "de")
    assert [s["source"] for s in finals(events, "de")] == [s["source"] for s in finals(spoken)]
    assert len(transcript(second, "hall")["segments"]) == len(finals(spoken))


def test_a_partial_reaches_a_viewer_on_another_server(cluster):
    _, first, second = cluster
    with second.connect("/v1/rooms/open?to=fr&heartbeat=1") as viewer:
        receive(viewer)
        speaker = first.start(room="open")
        speaker.send(SPEECH[:50_000])
        assert until(viewer, is_partial)[-1]["segment"]["source"]["text"].startswith("The ship")
        speak(speaker, b"")


def test_a_speaker_moves_to_another_server_that_is_up(cluster):
    _, first, second = cluster
    old = first.start(room="moving")
    secret = receive(old)["resume"]
    old.send(SPEECH[:CUT])
    until(old, is_final)
    new = second.start(resume=secret)
    events = speak(new, SPEECH[2 * receive(new)["received"] :])
    assert until_closed(old)[-1]["code"] == "taken_over"
    assert heard(finals(events)) == heard(transcript(first, "moving")["segments"]) == HARBOUR_WORDS


def test_a_stop_of_redis_is_survived_and_reported(cluster):
    redis, first, second = cluster
    near, far = (s.connect("/v1/rooms/stop?to=fr&heartbeat=1") for s in (first, second))
    with near, far, first.start(room="stop") as speaker:
        until(far, lambda event: event.get("speaker") == "live")
        redis.stop()
        assert (
            until(speaker, lambda event: event["type"] == "notice")[-1]["code"] == "store_failing"
        )
        speaker.send(SPEECH[:96_000])
        seen = finals(until(near, is_final))
        until(far, lambda event: event.get("interrupted"))
        assert [server.metric("s2tt_store_failing") for server in (first, second)] == [1, 1]
        redis.start()
        assert finals(until(far, is_final)) == seen
        assert (
            until(speaker, lambda event: event["type"] == "notice")[-1]["code"] == "store_working"
        )


def test_behind_the_proxy_a_talk_outlives_its_server(cluster, tmp_path, browser):
    _, *servers = cluster
    with proxying(tmp_path, *servers) as certificate, ThreadPoolExecutor() as pool:
        trust = ssl.create_default_context(cafile=certificate)
        speaker = speaking(PUBLIC, room="proxied", tls=trust, retry_s=PATIENCE_S)
        segments = pool.submit(finals_of, speaker)
        assert speaker.viewer_url == f"{PUBLIC}/view/proxied"
        page = browser.new_page(ignore_https_errors=True, locale="fr-FR")
        page.goto(speaker.viewer_url)
        speaker.send(SPEECH[:CUT])
        expect(page.get_by_role("log")).to_contain_text("navire", timeout=1000 * PATIENCE_S)
        next(server for server in servers if server.metric("s2tt_streams")).process.kill()
        speaker.send(SPEECH[CUT:])
        speaker.end()
        assert heard(segments.result()) == HARBOUR_WORDS
        texts = [segment.translation.text for segment in segments.result()]
        expect(page.locator("[role=log] p")).to_have_text(texts, timeout=1000 * PATIENCE_S)
        assert next(client.watch(PUBLIC, "proxied", "fr", tls=trust)).segment.id == 0


def test_a_redis_that_is_away_is_named_without_its_password():
    result = s2tt("serve", "--store", f"redis://:sesame@127.0.0.1:{free_port()}")
    assert_one_error(result, 2, "cannot use the store redis://127.0.0.1")
    assert "sesame" not in result.stderr
