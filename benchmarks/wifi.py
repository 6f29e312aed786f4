"""A real talk through the speaker's page in Chromium: unbroken, on bad wifi, through a crash."""

import argparse
import json
import shutil
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import httpx
import numpy as np
from playwright.sync_api import sync_playwright
from rapidfuzz.distance import Levenshtein

from benchmarks import corpora
from benchmarks.headline import LIVE_FLAGS
from benchmarks.live_session import speak
from benchmarks.report import print_machine, print_table
from benchmarks.screenshots import QUIET
from benchmarks.talks import SETS
from s2tt._values.samples import SAMPLE_RATE
from tests.support import audio
from tests.support.pages import FAKE_DEVICES, WATCH_OVERLAY
from tests.support.relay import relaying
from tests.support.server import heard, running, spelt_alike, transcript, wait_until

FOLDER = corpora.SCRATCH / "wifi"
TALK = SETS["talks"]()[-1]
LEAD_S = 2


@contextmanager
def talking(url, viewer_url):
    """Yields the pages, and a function that waits for a second of the talk."""
    samples = TALK.samples()
    corpora.write_wav(FOLDER / "talk.wav", [audio.silence(LEAD_S), samples])
    flags = [*QUIET, *FAKE_DEVICES, f"--use-file-for-fake-audio-capture={FOLDER}/talk.wav%noloop"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        speaker, viewer = browser.new_page(), browser.new_page()
        viewer.goto(viewer_url)
        speaker.goto(url)
        speaker.get_by_role("button", name="Start").click()
        began = time.monotonic() + LEAD_S

        def at(seconds):
            speaker.wait_for_timeout(1000 * max(0, began + seconds - time.monotonic()))

        def finish():
            at(len(samples) / SAMPLE_RATE + 2)
            speaker.get_by_role("button", name="Stop").click()
            speaker.get_by_text("The microphone is off").wait_for(timeout=120_000)

        yield speaker, viewer, at, finish


def differences(words, others) -> str:
    blocks = Levenshtein.opcodes(others, words).as_list()
    for kind, start, end, first, stop in blocks:
        if kind != "equal":
            print(f"    {' '.join(others[start:end])!r} -> {' '.join(words[first:stop])!r}")
    count = Counter(edit.tag for edit in Levenshtein.editops(others, words))
    return f"{count['delete']} missing, {count['insert']} extra, {count['replace']} changed"


def against_truth(words) -> str:
    said = spelt_alike(" ".join(sentence.transcript for sentence in TALK.sentences))
    return f"WER {100 * Levenshtein.distance(said, words) / len(said):.1f}"


def unbroken(_):
    with running(*LIVE_FLAGS) as server:
        with talking(server.url, f"{server.url}/overlay/hall?to=de") as (_, overlay, _, finish):
            overlay.evaluate(WATCH_OVERLAY)
            finish()
            overlay.locator(".finals:empty").wait_for(state="attached", timeout=60_000)
            shown = overlay.evaluate("window.shownWords()")
        segments = transcript(server, "hall", "to=de")["segments"]
    (FOLDER / "unbroken.txt").write_text(" ".join(heard(segments)), "utf-8")
    seconds, total = [s for _, s in shown], sum(len(s["translation"]["words"]) for s in segments)
    yield "Words that the overlay showed", f"{np.count_nonzero(seconds)} of {total}"
    yield "For how long: shortest, median", f"{min(seconds):.1f} s, {np.median(seconds):.1f} s"
    yield "Unbroken", against_truth(heard(segments))


def compared(name, server):
    result = transcript(server, "hall", "to=de")
    (FOLDER / "last.json").write_text(json.dumps(result), "utf-8")
    words, first = heard(result["segments"]), (FOLDER / "unbroken.txt").read_text("utf-8").split()
    lost = sum(gap["end"] - gap["start"] for gap in result.get("gaps", ()))
    return (
        f"{name}, against the {len(first)} words unbroken",
        f"{differences(words, first)}; {against_truth(words)}; {lost:.0f} s lost",
    )


def again(_):
    """The control: where a segment closes depends on timing, so even unbroken runs differ."""
    with running(*LIVE_FLAGS) as server:
        with talking(server.url, f"{server.url}/view/hall") as (*_, finish):
            finish()
        yield compared("Unbroken again", server)


def cuts(_):
    with running(*LIVE_FLAGS) as server, relaying(server.url) as relay:
        with talking(relay.url, f"{server.url}/view/hall") as (speaker, viewer, at, finish):
            for seconds, change in ((10, relay.cut), (15, relay.restore), (25, relay.silence)):
                at(seconds)
                change()
            since = time.monotonic()
            for page, text in ((speaker, "No connection"), (viewer, "connection is lost")):
                page.get_by_text(text).wait_for()
                yield (
                    f"A silent link is shown as “{text}” after",
                    f"{time.monotonic() - since:.1f} s",
                )
            at(55)
            relay.restore()
            finish()
        yield compared("A cut of 5 s and a silence of 30 s", server)


def crash(_):
    with ExitStack() as stack:
        store = stack.enter_context(tempfile.TemporaryDirectory())
        first = stack.enter_context(running(*LIVE_FLAGS, store=store))
        relay = stack.enter_context(relaying(first.url))
        pages = stack.enter_context(talking(relay.url, f"{relay.url}/view/hall?to=de"))
        _, viewer, at, finish = pages
        at(30)
        first.process.kill()
        second = stack.enter_context(running(*LIVE_FLAGS, store=store))
        relay.target = second.url
        finish()
        seen = viewer.locator("[role=log] .text").all_text_contents()
        stored = [s["translation"]["text"] for s in transcript(second, "hall", "to=de")["segments"]]
        yield (
            "After `kill -9`, finals seen that are stored",
            f"{sum(t in stored for t in seen)} of {len(seen)}",
        )
        yield compared("After `kill -9`", second)


def upload(_):
    """The file is longer than the talk can leave time for."""
    samples = TALK.samples()
    corpora.write_wav(FOLDER / "upload.wav", [samples] * 6)
    with running(*LIVE_FLAGS) as server, ThreadPoolExecutor() as pool:
        alone = speak(server.url, samples, target="de", room="hall")
        form = {"files": {"file": (FOLDER / "upload.wav").read_bytes()}, "data": {"to": "de"}}
        reply = pool.submit(httpx.post, f"{server.url}/v1/audio/translations", timeout=None, **form)
        wait_until(lambda: server.metric("s2tt_uploads"))
        beside = speak(server.url, samples, target="de", room="hall")
        assert not reply.done(), reply.result().text
        server.process.kill()
    delays = (np.median(log.sentence_delays(TALK.sentences)) for log in (alone, beside))
    yield "Median delay of finals: alone, beside an upload", "{:.1f} s, {:.1f} s".format(*delays)


def main() -> None:
    parts = {part.__name__: part for part in (unbroken, again, cuts, crash, upload)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    arguments = parser.parse_args()
    print_machine()
    rows = (row for name in arguments.parts for row in parts[name](arguments))
    print_table([f"`{TALK.name}`, into German", ""], rows)


if __name__ == "__main__":
    main()
