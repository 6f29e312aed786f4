"""The speaker's page in real Chromium, on a link that fails."""

import pytest
from playwright.sync_api import expect

from s2tt._values.samples import concatenate
from tests.support import audio
from tests.support.pages import FAKE_DEVICES
from tests.support.places import HARBOUR
from tests.support.relay import relaying
from tests.support.server import HARBOUR_WORDS, PATIENCE_S, heard, running, transcript

expect.set_options(timeout=1000 * PATIENCE_S)


@pytest.fixture(scope="module")
def locked():
    with running(token="secret") as server:
        yield server


@pytest.fixture
def hall(launch_chromium, locked, tmp_path):
    talk = audio.write(tmp_path / "talk.wav", concatenate([audio.silence(2), audio.read(HARBOUR)]))
    flags = *FAKE_DEVICES, f"--use-file-for-fake-audio-capture={talk}%noloop"
    with relaying(locked.url) as relay, launch_chromium(*flags) as browser:
        page, faults = browser.new_page(), []
        page.on("pageerror", lambda fault: faults.append(fault))
        page.goto(f"{relay.url}/#token=secret")
        expect(page.get_by_role("button", name="Start")).to_be_enabled()
        yield browser, page, relay
        assert faults == []


def start(page, room):
    page.get_by_label("Room").fill(room)
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_role("status")).to_have_text("Live")


def test_every_end_notices_a_silent_link_and_no_word_is_lost(hall, locked):
    browser, speaker, relay = hall
    start(speaker, "silent")
    link, (cut_off, direct) = (
        speaker.locator("#link").get_attribute("href"),
        (browser.new_page() for _ in range(2)),
    )
    cut_off.goto(link)
    direct.goto(link.replace(relay.url, locked.url))
    expect(cut_off.get_by_role("log")).to_contain_text("ship")
    relay.silence()
    expect(speaker.get_by_role("status")).to_contain_text("No connection")
    expect(cut_off.get_by_role("status")).to_contain_text("No connection")
    expect(direct.get_by_role("status")).to_contain_text("speaker's connection is lost")
    relay.restore()
    for page in (cut_off, direct):
        expect(page.get_by_role("log")).to_contain_text("night")
    for page in (speaker, cut_off, direct):
        expect(page.get_by_role("status")).to_have_text("Live")
    result = transcript(locked, "silent", "to=fr&token=secret")
    assert (heard(result["segments"]), result.get("gaps")) == (HARBOUR_WORDS, None)
    assert cut_off.locator("[role=log] p").count() == len(result["segments"])


def test_a_reloaded_page_takes_its_room_back(hall, locked):
    _, speaker, _ = hall
    speaker.get_by_text("Names, terms and words to mask").click()
    speaker.get_by_label("Names and terms").fill("ship = <b>paquebot")
    start(speaker, "reloaded")
    expect(speaker.get_by_role("log")).to_contain_text("<b>paquebot")
    speaker.reload()
    expect(speaker.get_by_role("status")).to_have_text("Live")
    expect(speaker.get_by_label("Room")).to_have_value("reloaded")
    expect(speaker.get_by_role("log")).to_contain_text("lost on the way")
    # The fake microphone plays its file from the start again.
    expect(speaker.locator("[role=log] p", has_text="paquebot")).to_have_count(2)
    result = transcript(locked, "reloaded", "to=fr&token=secret")
    starts = [segment["start"] for segment in result["segments"]]
    assert starts == sorted(starts)
    assert starts[0] < result["gaps"][0]["start"] < starts[-1]


def test_the_sound_of_a_tab_can_be_chosen(hall, locked):
    _, speaker, _ = hall
    speaker.get_by_label("Sound from").select_option("shared")
    speaker.evaluate("() => { navigator.mediaDevices.getUserMedia = null; }")
    start(speaker, "tab")
    speaker.wait_for_function("() => document.getElementById('level').value > -50")
    speaker.get_by_role("button", name="Stop").click()
    expect(speaker.get_by_role("status")).to_have_text("The microphone is off")
