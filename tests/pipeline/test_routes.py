"""Every pair has a route, and the next is taken when a model cannot be had."""

import json
import re

import pytest

from s2tt import ConfusionNetwork
from s2tt._config.loading import load_config
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._pipeline.translation.routes import Route, find_route
from s2tt.interfaces import Request
from tests.support.command import assert_one_error, s2tt
from tests.support.models import BASE, ENCODER, FLAN, T5, own_store
from tests.support.places import HARBOUR
from tests.support.segments import network
from tests.support.server import pcm, running, speak, translated
from tests.support.web import closed_port_url, serving

LEGS = {("de", "fr"), ("de", "en"), ("en", "fr"), ("en", "zh-Hant")}


@pytest.fixture
def unnamed(tmp_path):
    """The settings name no translator, and the only one that is stored is t5-small."""
    (settings := tmp_path / "config.toml").write_text(f'recognizers.whisper.model = "{BASE}"')
    store = own_store(tmp_path / "cache", (BASE, T5, ENCODER))
    return {"S2TT_CONFIG": settings, "S2TT_CACHE_DIR": store}


@pytest.mark.parametrize(
    ("source", "target", "has_audio", "route"),
    [
        ("de", "fr", True, Route((("de", "fr"),))),
        ("de", "zh-Hant", True, Route((("de", "en"), ("en", "zh-Hant")))),
        ("ja", "en", True, Route(from_speech=True)),
        ("ja", "fr", True, Route((("en", "fr"),), from_speech=True)),
        ("zh", "zh-Hant", False, Route()),
        ("ja", "fr", False, None),
        ("de", "ko", True, None),
        ("en", "ko", True, None),
    ],
)
def test_the_order_of_routes(source, target, has_audio, route):
    assert find_route(source, target, LEGS.__contains__, has_audio) == route


def test_a_refused_model_gives_way_and_is_not_asked_for_again(unnamed):
    with serving({}) as hub:
        env = unnamed | {"HF_ENDPOINT": hub.url}
        first = s2tt("translate", HARBOUR, "--from=en", "--format=json", env=env)
        assert any("opus-mt-en-fr" in path for path in hub.requests)
        (line,) = first.stderr.splitlines()
        assert "Helsinki-NLP/opus-mt-en-fr" in line
        assert f"{T5} serves" in line
        models = json.loads(first.stdout)["models"]
        assert [(m["name"], m["purpose"]) for m in models] == [
            (BASE, "speech recognition"),
            (T5, "translation: en-fr"),
        ]
        hub.requests.clear()
        second = s2tt("decode", "-", "--from=en", stdin=b"The sea was calm.", env=env)
        assert (second.stdout, second.stderr) == ("La mer était calme.\n", "")
        assert T5 in s2tt("languages", "--from=en", "--to=fr", env=env).stdout
        assert not hub.requests
        assert s2tt("models", "fetch", env=env).returncode == 0
        assert hub.requests


def test_a_stored_model_serves_offline(unnamed):
    env = unnamed | {"HF_ENDPOINT": closed_port_url()}
    result = s2tt("decode", "-", "--from=en", "--to=de", stdin=b"Thank you.", env=env)
    assert (result.returncode, len(result.stderr.splitlines())) == (0, 1)
    assert "Dank" in result.stdout


def test_a_model_that_the_user_named_does_not_give_way(unnamed):
    result = s2tt("decode", "-", "--from=en", "--model=someone/en-fr", stdin=b"No.", env=unnamed)
    assert_one_error(result, 2, "someone/en-fr")


def test_speech_goes_through_whisper_where_no_text_model_can_be_had(data, tmp_path):
    clip = data / "autodub-de-en/audio/autodub-002.opus"
    flags = "--to=en,fr", "--format=json", "--output-dir", tmp_path
    assert s2tt("translate", clip, *flags).returncode == 0
    for target, word, models in (("en", "water", [BASE]), ("fr", "eau", [BASE, T5])):
        content = json.loads((tmp_path / f"autodub-002.{target}.json").read_text("utf-8"))
        assert content["source_language"] == "de"
        assert [model["name"] for model in content["models"]] == [BASE, *models]
        (segment,) = (s for s in content["segments"] if "Wasser" in s["source"]["text"])
        (own,) = (
            w for w in segment["translation"]["words"] if re.search(rf"\b{word}\b", w["word"])
        )
        assert 0 < own["score"] < 1
        said = [w["word"].strip(",.") for w in segment["source"]["words"]]
        assert abs(own["origin"] - said.index("Wasser")) <= 2


def test_text_has_no_route_through_speech():
    result = s2tt("decode", "-", "--from=de", "--to=en", stdin=b"Guten Tag.")
    assert_one_error(result, 2, "no model translates German into English")


def pivot(heard, **settings):
    pipeline = TextPipeline(load_config(None, settings))
    assert [use.name for use in pipeline.models("es", "de")] == [FLAN, T5]
    return pipeline.translate(Request(network=heard, source_language="es", target_language="de"))


def test_origins_and_doubt_carry_through_a_pivot():
    sure = pivot(network(("Mi hermana tiene un perro.", 1.0)))
    unsure = pivot(
        network(("Mi hermana tiene un perro.", 0.55), ("Mi hermana tiene un gato.", 0.45))
    )
    assert sure.text == "Meine Schwester hat einen Hund."
    assert (sure.words[1].origin, sure.words[-1].origin) == (1, 4)
    assert 1 - unsure.words[-1].score > 3 * (1 - sure.words[-1].score)


def test_the_glossary_carries_through_a_pivot(tmp_path):
    (glossary := tmp_path / "terms.csv").write_text("es,de\nperro,Dackel\n")
    heard = ConfusionNetwork.from_words(["Mi", "hermana", "tiene", "un", "perro."])
    assert "Dackel" in pivot(heard, glossary=str(glossary)).text


def test_the_server_offers_what_it_can_serve(unnamed, data):
    env = {name: str(value) for name, value in unnamed.items()}
    with running(env=env) as server:

        def offered():
            return json.loads(server.get("/v1/languages")[1])["pairs"]

        assert offered()["en"] == ["fr", "de", "ro", "en"]
        assert sorted(offered()["de"]) == ["de", "en", "fr", "ro"]
        german = pcm(data / "autodub-de-en/audio/autodub-002.opus")
        events = speak(server.start(**{"from": "de", "to": ["en", "fr"]}), german)
        assert "water" in translated(events, "en")
        assert "l'eau" in translated(events, "fr")


def test_a_pair_that_fails_to_load_leaves_the_menus():
    with running(pairs="en-it") as server:
        assert json.loads(server.get("/v1/languages")[1])["pairs"] == {"en": ["fr", "it", "en"]}
        with server.start(to=["it"]) as socket:
            assert json.loads(socket.recv(120))["code"] == "unavailable"
        assert json.loads(server.get("/v1/languages")[1])["pairs"] == {"en": ["fr", "en"]}


def test_languages_are_listed_without_the_network(unnamed):
    with serving({}) as hub:
        env = unnamed | {"HF_ENDPOINT": hub.url}
        listed, japanese = (
            s2tt("languages", *f, env=env).stdout for f in ((), ["--from=Japanese"])
        )
        assert not hub.requests
    rows = {
        line.split()[0]: " ".join(line.split()) for line in (listed + japanese).splitlines() if line
    }
    assert rows["en-it"].endswith(
        "direct 300 MB Apache-2.0 or CC-BY-4.0 Helsinki-NLP/opus-mt-en-it"
    )
    assert "through English 600 MB" in rows["ja-it"]
    assert "facebook/m2m100_418M" in rows["en-ja"]
    assert "Traditional Chinese" in rows["en-zh-Hant"]
