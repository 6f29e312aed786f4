"""OpenAI's audio routes, through its own package, and the page that uses them."""

import httpx
import openai
import pytest
from openai.types.audio import Transcription, TranscriptionVerbose, TranslationVerbose
from playwright.sync_api import expect

from s2tt import read_result
from s2tt._base.text.words import bare_text
from tests.support import audio
from tests.support.places import HARBOUR
from tests.support.server import HARBOUR_WORDS, PATIENCE_S, running, wait_until

TOKEN = "sesame"


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("uploads")


@pytest.fixture(scope="module")
def locked(scratch):
    with running(env={"TMPDIR": str(scratch)}, token=TOKEN, max_upload_mb=1) as server:
        yield server
        wait_until(lambda: not list(scratch.glob("s2tt-*")))


def connected(server, key=TOKEN):
    return openai.OpenAI(base_url=f"{server.url}/v1", api_key=key, max_retries=0)


@pytest.fixture(scope="module")
def sentence(tmp_path_factory):
    return audio.write(tmp_path_factory.mktemp("clip") / "a.wav", audio.read(HARBOUR)[:48_000])


def test_a_transcription_with_timestamps(locked):
    raw = connected(locked).audio.transcriptions.with_raw_response.create(
        model="whisper-1",
        file=HARBOUR,
        response_format="verbose_json",
        timestamp_granularities=["word", "segment"],
        temperature=0,
    )
    # The package itself builds its objects unchecked.
    result = TranscriptionVerbose.model_validate_json(raw.content, strict=True)
    assert (result.language, result.duration) == ("english", pytest.approx(9.5, abs=0.5))
    assert [
        word.word.lower().replace("harbour", "harbor") for word in result.words
    ] == HARBOUR_WORDS
    assert "".join(segment.text for segment in result.segments).strip() == result.text
    assert result.words[1].start == pytest.approx(0.7, abs=0.15)
    assert 0.5 < result.segments[0].score <= 1


def test_each_response_format(locked, sentence):
    def create(name, **more):
        return connected(locked).audio.transcriptions.create(
            model="any", file=sentence, language="en", response_format=name, **more
        )

    text = Transcription.model_validate(create("json").to_dict()).text
    assert bare_text(text).startswith("the ship left")
    assert create("text") == f"{text}\n"
    assert create("srt").startswith("1\n00:00:00,")
    assert create("vtt").startswith("WEBVTT")
    *deltas, done = create("json", stream=True)
    assert "".join(event.delta for event in deltas) == done.text == text


def test_the_prompt_sets_a_spelling(locked, sentence):
    create = connected(locked).audio.transcriptions.create
    for word in ("harbour", "harbor"):
        prompt = f"We stood by the {word}. The {word} master waved from the {word} wall."
        assert f"{word} " in create(model="s2tt", file=sentence, prompt=prompt).text


def test_a_translation_goes_into_english_or_the_language_asked_for(locked, sentence, data):
    create = connected(locked).audio.translations.create
    result = create(
        model="s2tt", file=sentence, response_format="verbose_json", extra_body={"to": "de"}
    )
    (segment,) = TranslationVerbose.model_validate(result.to_dict()).segments
    assert (result.language, segment.words[1]["word"]) == ("german", "Schiff")
    german = data / "autodub-de-en/audio/autodub-001.opus"
    assert "career" in create(model="whisper-1", file=german).text


def test_errors_have_the_apis_shape(locked, sentence, scratch):
    api = connected(locked)
    assert "whisper-1" in [model.id for model in api.models.list()]
    with pytest.raises(openai.NotFoundError):
        api.models.retrieve("gpt")
    with pytest.raises(openai.AuthenticationError) as raised:
        connected(locked, "wrong").models.list()
    assert raised.value.code == "invalid_api_key"
    playlist = f"ffconcat version 1.0\nfile '{HARBOUR}'\n".encode()
    for status, param, wishes in (
        (400, "file", {"file": ("../../notes.txt", b"no sound")}),
        (400, "file", {"file": ("list.ffconcat", playlist)}),
        (400, "file", {"file": ("empty.wav", b"")}),
        (413, "file", {"file": ("large.wav", bytes(1_100_000))}),
        (413, "file", {"file": ("larger.wav", bytes(3_000_000))}),
        (400, "language", {"language": "no such language"}),
        (400, "to", {"extra_body": {"to": "ja"}}),
        (400, "response_format", {"response_format": "diarized_json"}),
        (400, "timestamp_granularities", {"timestamp_granularities": ["word"]}),
    ):
        with pytest.raises(openai.APIStatusError) as raised:
            api.audio.transcriptions.create(**{"model": "s2tt", "file": sentence} | wishes)
        error = raised.value
        assert (error.status_code, error.param, error.type) == (
            status,
            param,
            "invalid_request_error",
        )
        assert str(scratch) not in error.message and ".." not in error.message


def test_a_file_cannot_be_named_and_a_foreign_page_cannot_send_one(locked):
    url = f"{locked.url}/v1/audio/transcriptions?token={TOKEN}"
    named = httpx.post(url, files={"file": (None, str(HARBOUR))})
    assert (named.status_code, named.json()["error"]["param"]) == (400, "file")
    broken = {"Content-Type": "multipart/form-data; boundary=b"}
    assert httpx.post(url, content=b"--b\r\nnonsense", headers=broken).status_code == 400
    assert httpx.post(url, json={"file": str(HARBOUR)}).status_code == 400
    assert httpx.post(url, headers={"Origin": "https://example.org"}).status_code == 403


def test_the_page_takes_a_dropped_file_and_offers_the_result(locked, browser, tmp_path):
    page = browser.new_page()
    page.goto(f"{locked.url}/upload#token={TOKEN}")
    expect(page.get_by_label("Translate into")).to_have_value("fr")
    drop = """bytes => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(bytes)], "<b>talk.flac"));
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""
    page.evaluate(drop, list(HARBOUR.read_bytes()))
    expect(page.get_by_role("progressbar")).to_be_visible()
    status, patience = page.get_by_role("status"), {"timeout": 1000 * PATIENCE_S}
    expect(status).to_contain_text("<b>talk.flac is translated", **patience)
    expect(page.get_by_role("log")).to_contain_text("navire")
    with page.expect_download() as download:
        page.get_by_label("Download").select_option("json")
    download.value.save_as(tmp_path / "talk.json")
    assert len(read_result(tmp_path / "talk.json")) == 3
    page.evaluate(drop, list(b"no sound"))
    expect(status).to_contain_text(
        "talk.flac: its audio track is empty or cannot be decoded", **patience
    )
