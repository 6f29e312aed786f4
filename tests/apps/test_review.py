"""The editor, in a real browser."""

import json
import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect

from s2tt import read_result
from s2tt._config.schema import OutputSettings
from s2tt._io.audio.recording import Recording
from s2tt._io.subtitles.formats import render
from s2tt._io.subtitles.writer import Heading
from tests.support import audio
from tests.support.command import assert_one_error, s2tt
from tests.support.editor import editing
from tests.support.places import HARBOUR, ROOT
from tests.support.segments import segment

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def translated():
    return s2tt("translate", HARBOUR, "--from=en", "--format=json").stdout


@pytest.fixture
def result(translated, tmp_path):
    shutil.copy(HARBOUR, tmp_path)
    (tmp_path / "harbour.fr.json").write_text(translated, "utf-8")
    return tmp_path / "harbour.fr.json"


def exported(result, name):
    return s2tt("review", result, "--export", name).stdout


def test_the_keyboard_goes_from_doubt_to_doubt_and_takes_an_alternative(result, browser):
    with editing(result, browser) as (page, _):
        page.locator("#threshold").fill("0")
        expect(page.locator(".translation mark")).to_have_count(0)
        page.locator("#threshold").fill("0.97")
        expect(page.locator(".translation mark").nth(1)).to_be_attached()
        selection = "(b => b.value.slice(b.selectionStart, b.selectionEnd))(document.activeElement)"
        for mark in page.locator(".translation mark").all_text_contents()[:2]:
            page.keyboard.press("Alt+ArrowDown")
            assert page.evaluate(selection) == mark
        with page.expect_response(re.compile("/sound/")) as sound:
            page.keyboard.press("Alt+p")
        assert (sound.value.status, sound.value.headers["content-type"]) == (206, "audio/wav")
        box = page.locator(".active .translation textarea")
        before = box.input_value()
        expect(page.locator(".active .alternatives button").first).to_be_visible()
        page.keyboard.press("Alt+1")
        expect(box).not_to_have_value(before)


def test_edits_are_rescored_saved_at_once_and_exported(result, browser):
    original = result.read_bytes()
    with editing(result, browser) as (page, _):
        first, second = (page.locator(".segment").nth(n) for n in range(2))
        first.locator(".source textarea").fill("The captain has 15 sheep.")
        box = first.locator(".translation textarea")
        expect(box).to_have_value(re.compile("capitaine.*15"))
        box.fill("")
        box.press_sequentially("Le <b>capitaine</b> a 50 moutons.", delay=20)
        expect(first.locator(".reasons")).to_contain_text("number differs from the source")
        second.locator(".translation textarea").press("Enter")
        expect(second.locator(".score")).to_have_text("✓ confirmed")
        with page.expect_download() as download:
            page.locator("#export").select_option("vtt")
        assert "&lt;b&gt;capitaine" in download.value.path().read_text("utf-8")
    # The editor was killed, and has had no chance to save.
    typed, confirmed = map(json.loads, exported(result, "post-edits").splitlines())
    assert typed["source"] == "The captain has 15 sheep."
    assert min(typed["typing_s"], typed["thinking_s"]) > 0
    assert confirmed["translation"] == confirmed["segment"]["translation"]["text"]
    assert result.read_bytes() == original
    with editing(result, browser) as (page, _):
        box = page.locator(".translation textarea").first
        expect(box).to_have_value(typed["translation"])
        box.focus()
        page.get_by_role("button", name="Revert").click()
        expect(box).to_have_value(read_result(result)[0].translation.text)


def test_worst_first_goes_by_the_errors_to_expect(tmp_path, browser):
    texts = (
        ("Tout va bien.", ()),
        ("Le mouton vole.", ("mouton", "vole.")),
        ("Un chat.", ("chat.",)),
    )
    segments = [
        segment(t, 3 * n, 3 * n + 2, doubtful=d, number=n) for n, (t, d) in enumerate(texts)
    ]
    text = render("json", OutputSettings(), Heading("talk", "en", "fr"), segments)
    (tmp_path / "talk.json").write_text(text, "utf-8")
    with editing(tmp_path / "talk.json", browser) as (page, _):
        page.get_by_label("Worst first").check()
        for place in (1, 2, 0):
            expect(page.locator(".active .translation textarea")).to_have_value(texts[place][0])
            page.keyboard.press("Enter")


def test_a_part_of_a_segments_sound_can_be_asked_for(result, browser):
    with editing(result, browser) as (page, server):
        url = f"{server.url}/sound/2?{page.url.partition('#')[2]}"
        whole, part, past = (
            page.request.get(url, headers={"Range": f"bytes={span}"})
            for span in ("0-", "100-199", "9999999-")
        )
        assert (part.status, part.body(), past.status) == (206, whole.body()[100:200], 416)
        assert part.headers["content-range"] == f"bytes 100-199/{len(whole.body())}"


def test_only_the_holder_of_the_link_gets_in_and_only_one_editor(result, browser):
    with editing(result, browser) as (_, server):
        assert [server.get(path)[0] for path in ("/export/srt", "/sound/0?key=x")] == [401, 401]
        assert_one_error(s2tt("review", result), 2, "already open")


def test_stored_edits_of_version_1_open_and_are_bound_to_their_result(result, tmp_path):
    for name in ("result-1.json", "result-1.review.json"):
        shutil.copy(ROOT / "tests/stored" / name, tmp_path)
    assert "Une phrase corrigée." in exported(tmp_path / "result-1.json", "srt")
    shutil.copy(tmp_path / "result-1.review.json", tmp_path / "harbour.fr.review.json")
    result.write_text(result.read_text("utf-8").replace("navire", "bateau"), "utf-8")
    assert_one_error(s2tt("review", result, "--export=srt"), 1, "another version")


def test_stored_post_edits_of_version_1_train_an_estimator(tmp_path):
    edits = ROOT / "tests/stored/post-edits-1.jsonl.gz"
    flags = ("--estimator=logistic", "--feature=decoder", "--feature=recognition")
    result = s2tt("train", "estimator", edits, *flags, "--output", tmp_path / "model")
    assert result.returncode == 0, result.stderr
    runs = [
        s2tt("translate", HARBOUR, "--from=en", "--format=json", *own)
        for own in ((), ("--estimator-model", tmp_path / "model"))
    ]
    usual, own = (json.loads(run.stdout)["segments"][0]["translation"] for run in runs)
    assert usual["text"] == own["text"]
    assert usual["score"] != own["score"]


@pytest.mark.parametrize(
    ("name", "codec"), [("a.m4a", "aac"), ("a.mp3", "mp3"), ("a.flac", "flac")]
)
def test_a_stretch_that_is_sought_is_the_one_that_is_read_in_order(tmp_path, name, codec):
    path = audio.write(tmp_path / name, np.tile(audio.read(HARBOUR), 3), codec, 44100)
    with Recording(path) as recording:
        sought = recording.stretch(20, 22)
    assert np.corrcoef(sought, audio.read(path)[320_000:352_000])[0, 1] > 0.9
