"""Training, tuning and using a model, as a user does."""

import json
import shutil
import subprocess

import pytest

from s2tt import ConfigurationError, Translator
from s2tt._config.registry import installed_plugins
from s2tt.testing import check_decoder, load
from tests.support import bitext
from tests.support.command import S2TT, assert_one_error, s2tt
from tests.support.places import HARBOUR, ROOT
from tests.support.server import pcm, running, speak, translated

FRENCH_TO_ENGLISH = ("--from=fr", "--to=en", "--output=model")
NETWORK = "le 1\nmouton 0.55 navire 0.45\nrouge 1\n*EPS* 0.6 noir 0.4\nquitte 1\nparis 1\n"


def decode(model, text, *flags):
    result = s2tt("decode", "-", "--model", model, *flags, stdin=text.encode())
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout.splitlines()


def phrase_decoder(model):
    return load(installed_plugins().get("decoder", "phrase"), model=str(model))


def test_a_model_knows_its_languages_and_writes_cased_text(trained):
    text = "le phare noir aime l’Italie.\n\nLe navire rouge voit Zanzibar. "
    text += "Le marin blanc aime Paris.\n"
    expected = [
        "The black lighthouse loves Italy.",
        "",
        "The red ship sees Zanzibar. The white sailor loves Paris.",
    ]
    assert decode(trained, text, "--config", ROOT / "config.toml") == expected
    check_decoder(phrase_decoder(trained), "fr", "en")
    assert_one_error(
        s2tt("decode", "-", "--model", trained, "--to=de"), 2, "French into English, not"
    )


def test_context_mends_the_best_path_and_links_show_how(trained):
    flags = ("--decoder=phrase", "--input-format=cn")
    assert "sheep" in decode(trained, NETWORK, *flags, "--one-best")[0]
    (result,) = map(json.loads, decode(trained, NETWORK, *flags, "--format=json"))
    assert result["text"].rstrip(".") == "The red ship leaves Paris"
    assert result["source"] == ["le", "navire", "rouge", "quitte", "paris"]
    assert result["links"][:3] == [[0, 0], [1, 2], [2, 1]]
    scores = {word["word"]: word["score"] for word in result["words"]}
    assert scores["ship"] < scores["leaves"]
    assert any("sheep" in rival["text"] for rival in result["nbest"])


def test_a_model_translates_speech_from_files_and_live(tmp_path):
    french, english = bitext.write_bitext(tmp_path)
    flags = ("--from=en", "--to=fr", "--output", tmp_path / "model", "--aligner=ibm2")
    weighted = "--set=decoders.phrase.training.extraction=weighted"
    assert s2tt("train", "translator", english, french, *flags, weighted).returncode == 0
    settings = {"decoder": "phrase", "decoders.phrase.model": str(tmp_path / "model")}
    assert "navire" in next(Translator(settings=settings).translate(HARBOUR)).translation.text
    with running("--decoder=phrase", "--model", tmp_path / "model") as server:
        assert "navire" in translated(speak(server.start(), pcm(HARBOUR)[:100_000], pause_s=0.1))
        assert json.loads(server.get("/v1/languages")[1])["pairs"] == {"en": ["fr", "en"]}


def test_a_killed_run_resumes_and_gives_the_same_model(tmp_path, trained):
    arguments = ("train", "translator", *bitext.write_bitext(tmp_path), *FRENCH_TO_ENGLISH)
    with subprocess.Popen([*S2TT, *arguments], cwd=tmp_path, stderr=subprocess.PIPE) as process:
        assert any(b"Aligning" in line for line in process.stderr)
        process.kill()
    with pytest.raises(ConfigurationError, match="unfinished"):
        phrase_decoder(tmp_path / "model").prepare("fr", "en")
    assert "Building the language model: done earlier" in s2tt(*arguments, cwd=tmp_path).stderr
    for file in trained.rglob("*.npy"):
        assert file.read_bytes() == (tmp_path / "model" / file.relative_to(trained)).read_bytes()
    assert "already trained" in s2tt(*arguments, cwd=tmp_path).stderr
    assert_one_error(s2tt(*arguments, "--aligner=ibm1", cwd=tmp_path), 2, "holds another model")


def test_a_wrong_bitext_or_folder_is_refused_before_any_work(tmp_path):
    for name, text in (("three", "a\nb\nc\n"), ("two", "x\ny\n"), ("blank", "\n")):
        (tmp_path / name).write_text(text)
    command = ("train", "translator", *FRENCH_TO_ENGLISH)
    assert_one_error(s2tt(*command, "three", "two", cwd=tmp_path), 1, "three has 3", "two has 2")
    assert_one_error(s2tt(*command, "blank", "two", cwd=tmp_path), 1, "blank: it is empty")
    assert_one_error(s2tt(*command, "two", "two", "--output=.", cwd=tmp_path), 2, "not empty")
    assert not (tmp_path / "model").exists()


def test_tuning_repairs_bad_weights_and_leaves_those_of_speech_alone(tmp_path, trained):
    model = shutil.copytree(trained, tmp_path / "model")
    manifest = json.loads((model / "model.json").read_text())
    manifest["weights"]["distortion"] = 1.5
    (model / "model.json").write_text(json.dumps(manifest))
    french, english = bitext.write_bitext(tmp_path)
    assert decode(model, french.read_text()) != english.read_text().splitlines()
    assert (
        "Kept the weights with BLEU 100.00" in s2tt("tune", model, french, english, english).stderr
    )
    tuned = json.loads((model / "model.json").read_text())["weights"]
    assert tuned["distortion"] < 1.5
    assert [tuned[n] for n in ("recognition", "epsilon")] == [
        manifest["weights"][n] for n in ("recognition", "epsilon")
    ]
    english.write_text("one line\n")
    assert_one_error(s2tt("tune", model, french, english), 1, "records and", "1 lines")


def test_moses_tables_go_out_and_come_in_beside_the_trained_one(tmp_path, trained):
    assert s2tt("models", "export", trained, "--output=out", cwd=tmp_path).returncode == 0
    (tmp_path / "fr").write_text("chien\n")
    (tmp_path / "en").write_text("dog\n")
    (tmp_path / "names").write_text("Zanzibar ||| Unguja &amp; Pemba ||| 1 1 1 1 2.718\n")
    (tmp_path / "my.toml").write_text(
        '[decoders.phrase.training]\ntables = ["out/table-1.gz", "names"]\n'
        'lm = "out/language-model.arpa"'
    )
    arguments = ("train", "translator", "fr", "en", *FRENCH_TO_ENGLISH, "--config=my.toml")
    assert s2tt(*arguments, cwd=tmp_path).returncode == 0
    text = "Le navire rouge voit l'Italie.\nchien\nZanzibar\n"
    assert decode(tmp_path / "model", text) == ["The red ship sees Italy.", "Dog", "Unguja & Pemba"]
    (tmp_path / "names").write_text("a ||| b ||| 1 1 1 1\na ||| b\n")
    assert "names: line 2: expected" in s2tt(*arguments, "--output=other", cwd=tmp_path).stderr


def test_a_stored_model_of_version_1_translates(tmp_path):
    shutil.unpack_archive(ROOT / "tests/stored/phrase-model-1.tar.gz", tmp_path)
    assert decode(tmp_path / "model", "Le navire noir quitte le port.\n") == [
        "The black ship leaves the harbour."
    ]


@pytest.mark.parametrize("name", ["model.json", "table-1/scores.npy", "language-model/slots.npy"])
@pytest.mark.parametrize("kept", [0, 100])
def test_a_damaged_model_is_named(tmp_path, trained, name, kept):
    file = shutil.copytree(trained, tmp_path / "broken") / name
    file.write_bytes(file.read_bytes()[:kept])
    with pytest.raises(ConfigurationError, match=r"broken.*damaged"):
        phrase_decoder(tmp_path / "broken").prepare("fr", "en")
