"""The pages in real Chromium, whose fake microphone plays a sample."""

import json
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from s2tt import Arc
from s2tt._io import wire
from s2tt._values.events import Update
from s2tt._values.samples import concatenate
from tests.support import audio
from tests.support.places import HARBOUR
from tests.support.segments import segment
from tests.support.server import PATIENCE_S, running, wait_until

PHONE = {"viewport": {"width": 360, "height": 700}, "locale": "fr-FR"}
expect.set_options(timeout=1000 * PATIENCE_S)


def watched(page, problems):
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda note: note.type == "error" and problems.append(note.text))
    page.on("request", lambda r: "//127.0.0.1:" in r.url or problems.append(r.url))
    return page


def test_a_hall_reads_what_the_browser_hears(launch_chromium, tmp_path):
    talk = audio.write(tmp_path / "talk.wav", concatenate([audio.silence(4), audio.read(HARBOUR)]))
    fake = ("--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream")
    problems = []
    with (
        running(token="secret") as server,
        launch_chromium(*fake, f"--use-file-for-fake-audio-capture={talk}") as browser,
    ):
        speaker = watched(browser.new_page(), problems)
        speaker.goto(f"{server.url}/#token=secret")
        speaker.get_by_role("button", name="Start").click()
        expect(speaker.locator("#qr")).to_be_visible()
        link = speaker.locator("#link").get_attribute("href")
        assert "secret" not in link + speaker.url + speaker.inner_text("body")

        viewer, overlay = (watched(browser.new_page(**o), problems) for o in (PHONE, {}))
        viewer.goto(link)
        overlay.goto(speaker.locator("#overlay").get_attribute("href"))
        for page in (speaker, viewer, overlay):
            expect(page.get_by_role("log")).to_contain_text("navire")
        assert speaker.locator("#qr").evaluate("picture => picture.naturalWidth") > 100
        assert (
            overlay.evaluate("getComputedStyle(document.body).backgroundColor")
            == "rgba(0, 0, 0, 0)"
        )
        assert viewer.evaluate("document.documentElement.scrollWidth") <= 360

        viewer.get_by_label("Language").select_option("de")
        expect(viewer.locator("[role=log] p[lang=de]").first).to_be_visible()
        speaker.get_by_role("button", name="Stop").click()
        expect(speaker.get_by_role("button", name="Start")).to_be_enabled()
        assert problems == []

        stranger = browser.new_page()
        stranger.goto(link.partition("#")[0])
        expect(stranger.get_by_role("status")).to_contain_text("incomplete")


@pytest.fixture
def scripted(browser, server):
    """The viewer's page, and its connections, on which a test can play any event."""
    page, lines = browser.new_page(**PHONE), []
    page.route_web_socket("**/v1/rooms/**", lambda line: lines.append(line))
    page.goto(f"{server.url}/view/scripted")
    wait_until(lambda: page.wait_for_timeout(10) or lines)
    return page, lines


def test_a_doubtful_word_is_marked_and_tells_what_else_was_heard(scripted):
    page, (line,) = scripted
    final = segment("Le mouton <b>part</b>.", source="The sheep leaves.", doubtful={"mouton"})
    first, sheep, last = final.source.words
    sheep = replace(sheep, confidence=0.5, alternatives=(Arc("ship", 0.4),))
    final = replace(final, source=replace(final.source, words=(first, sheep, last)))
    line.send(wire.encode(Update(final, True, 3)))
    expect(page.get_by_role("log")).to_have_text("Le mouton <b>part</b>.")
    word = page.get_by_role("button", name="mouton (?)")
    expect(word).to_have_css("text-decoration-line", "underline")
    word.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("sheep → ship 40%")
    page.get_by_role("button", name="Close").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    page.get_by_label("Larger text").click()
    expect(word).to_have_css("font-size", "30.4px")


def test_a_viewer_reconnects_and_sees_nothing_twice(scripted):
    page, lines = scripted
    old, new = (wire.encode(Update(segment(t, number=n), True, 1)) for n, t in enumerate("AB"))
    lines[0].send(old)
    lines[0].close()
    wait_until(lambda: page.wait_for_timeout(10) or len(lines) == 2)
    gap = json.dumps({"type": "error", "code": "audio_dropped", "start": 3, "end": 9})
    for message in (old, gap, new):
        lines[1].send(message)
    expected = ["A", "6 s of speech could not be translated", "B"]
    expect(page.locator("[role=log] p")).to_have_text(expected)
