"""The pages in real Chromium, whose fake microphone plays a sample."""

import json
import re
from dataclasses import replace
from importlib.resources import files

import pytest
from playwright.sync_api import expect

from s2tt import Arc, Doubt
from s2tt._io import wire
from s2tt._values.events import Update
from s2tt._values.samples import concatenate
from tests.support import audio
from tests.support.pages import FAKE_DEVICES, WATCH_OVERLAY
from tests.support.places import HARBOUR
from tests.support.segments import segment
from tests.support.server import PATIENCE_S, running, wait_until

PHONE = {"viewport": {"width": 360, "height": 700}, "locale": "fr-FR"}
PAGES = files("s2tt._apps.server") / "pages"
FRENCH = json.loads((PAGES / "strings.fr.json").read_bytes())
expect.set_options(timeout=1000 * PATIENCE_S)


def watched(page, problems):
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda note: note.type == "error" and problems.append(note.text))
    page.on("request", lambda r: "//127.0.0.1:" in r.url or problems.append(r.url))
    return page


def test_a_hall_reads_what_the_browser_hears(launch_chromium, tmp_path):
    talk = audio.write(tmp_path / "talk.wav", concatenate([audio.silence(4), audio.read(HARBOUR)]))
    problems = []
    with (
        running(token="secret") as server,
        launch_chromium(*FAKE_DEVICES, f"--use-file-for-fake-audio-capture={talk}") as browser,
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

        viewer.get_by_label("Langue").select_option("de")
        # The history gets only the time that live speech leaves, and a busy machine has none.
        speaker.get_by_role("button", name="Stop").click()
        expect(speaker.get_by_role("button", name="Start")).to_be_enabled()
        expect(viewer.locator("[role=log] p[lang=de]").first).to_contain_text("Schiff")
        with viewer.expect_download() as download:
            viewer.locator("#transcript").select_option("srt")
        assert download.value.suggested_filename == "hall.de.srt"
        assert "Schiff" in download.value.path().read_text("utf-8")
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
    doubt = Doubt(1, 2, 0.1, "misheard", "“sheep” may have been “ship”", "navire")
    final = replace(
        final,
        source=replace(final.source, words=(first, sheep, last)),
        translation=replace(final.translation, doubts=(doubt,), threshold=0.65),
    )
    line.send(wire.encode(Update(final, True, 3)))
    expect(page.get_by_role("log")).to_have_text("Le mouton <b>part</b>.")
    word = page.get_by_role("button", name="mouton (?)")
    expect(word).to_have_css("text-decoration-line", "underline")
    word.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("sheep → ship 40")
    expect(page.get_by_role("dialog")).to_contain_text("mouton, ou peut-être navire")
    expect(page.get_by_role("dialog")).to_contain_text(FRENCH["reason.misheard"])
    page.get_by_role("button", name="Fermer").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    page.get_by_label(FRENCH["larger"]).click()
    expect(word).to_have_css("font-size", "30.4px")


def test_a_viewer_reconnects_and_sees_nothing_twice(scripted):
    page, lines = scripted
    old, new = (wire.encode(Update(segment(t, number=n), True, 1)) for n, t in enumerate("AB"))
    lines[0].send(old)
    lines[0].close()
    wait_until(lambda: page.wait_for_timeout(10) or len(lines) == 2)
    gap = json.dumps({"type": "error", "code": "audio_dropped", "start": 3, "end": 9})
    for message in (old, gap, gap, new):
        lines[1].send(message)
    expected = ["A", FRENCH["gap.dropped"].format(seconds=6), "B"]
    expect(page.locator("[role=log] p")).to_have_text(expected)


def test_a_late_history_takes_its_place_before_the_live_text(scripted):
    page, (line,) = scripted
    for number, is_final in ((2, True), (3, False), (0, True), (1, True)):
        line.send(wire.encode(Update(segment("ABCD"[number], number=number), is_final, 1)))
    expect(page.locator(".subtitles .text")).to_have_text(list("ABCD"))


def test_the_newest_words_stay_in_view_when_the_phone_is_turned(scripted):
    page, (line,) = scripted
    page.set_viewport_size({"width": 680, "height": 360})
    for number in range(9):
        text = "Le navire a quitté le port très tôt le matin, par un temps froid."
        line.send(wire.encode(Update(segment(text, number=number), True, 1)))
    expect(page.locator("[role=log] p").nth(8)).to_be_in_viewport()
    page.set_viewport_size({"width": 240, "height": 360})
    expect(page.locator("[role=log] p").nth(8)).to_be_in_viewport()


def test_the_viewers_page_runs_right_to_left_and_says_if_the_screen_may_sleep(browser, server):
    page = browser.new_page(locale="ar-EG", viewport=PHONE["viewport"])
    page.add_init_script("delete Navigator.prototype.wakeLock")
    state = {"languages": ["fr", "ar"], "doubt_threshold": 0.3}
    page.route("**/v1/rooms/**", lambda route: route.fulfill(json=state))
    page.route_web_socket("**/v1/rooms/**", lambda line: None)
    page.goto(f"{server.url}/view/hall")
    arabic = json.loads((PAGES / "strings.ar.json").read_bytes())
    expect(page.get_by_text(arabic["sleep"])).to_be_visible()
    expect(page.locator("body")).to_have_css("direction", "rtl")
    assert page.locator("#room").bounding_box()["x"] > page.locator("#language").bounding_box()["x"]


def test_every_language_has_every_phrase():
    def shape(code):
        phrases = json.loads((PAGES / f"strings.{code}.json").read_bytes())
        return {key: sorted(re.findall(r"{\w+}", text)) for key, text in phrases.items()}

    listed = re.search(r'TRANSLATED = "(.*?)"', (PAGES / "strings.js").read_text())[1].split()
    assert len(listed) == sum(file.name.endswith(".json") for file in PAGES.iterdir())
    assert all(shape(code) == shape("en") for code in listed)


def test_the_overlay_shows_every_word_of_a_long_final(browser, server):
    page, lines = browser.new_page(viewport={"width": 1280, "height": 720}), []
    page.route_web_socket("**/v1/rooms/**", lambda line: lines.append(line))
    page.goto(f"{server.url}/overlay/long?hold=1")
    wait_until(lambda: page.wait_for_timeout(10) or lines)
    page.evaluate(WATCH_OVERLAY)
    texts = [" ".join(f"mot{n}" for n in range(*span)) for span in ((0, 32), (32, 34), (34, 46))]
    for number, text in enumerate(texts):
        lines[0].send(wire.encode(Update(segment(text, number=number), True, 99)))
    expect(page.get_by_role("log")).to_contain_text("mot45")
    expect(page.get_by_role("log")).to_be_empty()
    shown = page.evaluate("window.shownWords()")
    assert [word for word, _ in shown] == " ".join(texts).split()
    assert min(seconds for _, seconds in shown) > 1
