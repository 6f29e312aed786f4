"""Families whose real models are too large to test with, on tiny checkpoints."""

import json
import shutil
import zipfile

import ctranslate2
import pytest

from s2tt import ConfigurationError
from s2tt._base.models.store import ModelStore
from s2tt.interfaces import Context
from s2tt.testing import check_decoder
from s2tt_plugins._ct2.models import model_folder
from s2tt_plugins._ct2.pool import model_arguments
from s2tt_plugins._ct2.sinusoidal import m2m100_spec, marian_spec
from s2tt_plugins.decoders.neural import NeuralOptions
from s2tt_plugins.decoders.neural.decoder import NeuralDecoder
from s2tt_plugins.decoders.neural.language_tags import LanguageTags, language_tags_for
from s2tt_plugins.decoders.neural.subwords import BytePairs
from tests.support import checkpoints

CONVERTERS = {"marian": marian_spec, "m2m_100": m2m100_spec}
MARIAN_SCORES = [-4.78, -6.8, -4.45, -4.12, -5.92]


def decoder(model, tmp_path):
    options = NeuralOptions(model=str(model), beam_size=2)
    return NeuralDecoder(options, Context(cache_dir=tmp_path / "cache", threads=1))


def converted(checkpoint, tmp_path):
    return model_folder(str(checkpoint), CONVERTERS, ModelStore(tmp_path / "cache"))


def argos_package(tmp_path):
    folder = converted(checkpoints.marian(tmp_path / "marian"), tmp_path)
    with zipfile.ZipFile(tmp_path / "en_fr.argosmodel", "w") as package:
        for name in (
            "model.bin",
            "config.json",
            "source_vocabulary.json",
            "target_vocabulary.json",
        ):
            package.write(folder / name, f"en_fr/model/{name}")
        package.write(folder / "source.spm", "en_fr/sentencepiece.model")
        package.writestr("en_fr/metadata.json", json.dumps({"from_code": "en", "to_code": "fr"}))
        package.writestr("en_fr/stanza/en.pt", "a pickle")
        package.writestr("../escaped.txt", "")
    return tmp_path / "en_fr.argosmodel"


# The expected values are those of transformers 5.27 for the same weights and tokens.
@pytest.mark.parametrize(
    ("build", "expected"),
    [
        (checkpoints.marian, MARIAN_SCORES),
        (checkpoints.opus_mt_2020, MARIAN_SCORES),
        (checkpoints.tc_big, MARIAN_SCORES),
        (lambda folder: checkpoints.as_bfloat16(checkpoints.marian(folder)), MARIAN_SCORES),
        (checkpoints.m2m100, [-5.36, -4.26, -6.54, -6.34, -3.4]),
    ],
)
def test_a_converted_model_computes_what_the_original_does(tmp_path, build, expected):
    assert scores(build(tmp_path / "model"), tmp_path) == pytest.approx(expected, abs=0.15)


def test_an_output_layer_that_is_not_tied_is_used(tmp_path):
    checkpoint = checkpoints.tc_big(tmp_path / "model")
    checkpoints.configure(checkpoint, tie_word_embeddings=False)
    assert scores(checkpoint, tmp_path) != pytest.approx(MARIAN_SCORES, abs=0.5)


def test_weights_in_a_second_precision_are_not_read(tmp_path):
    checkpoint = checkpoints.marian(tmp_path / "model")
    (checkpoint / "model.fp32-00001-of-00002.safetensors").write_text("half a download")
    assert scores(checkpoint, tmp_path) == pytest.approx(MARIAN_SCORES, abs=0.15)


def test_a_gap_in_the_vocabulary_moves_no_token(tmp_path):
    file = checkpoints.marian(tmp_path / "model") / "vocab.json"
    ids = {token: i for token, i in json.loads(file.read_text()).items() if i != 3}
    file.write_text(json.dumps(ids))
    tokens = json.loads((converted(file.parent, tmp_path) / "source_vocabulary.json").read_text())
    assert all(tokens[index] == token for token, index in ids.items())


@pytest.mark.parametrize(
    ("supported", "chosen"),
    [({"float32", "float16", "int8"}, "int8"), ({"float32", "float16"}, "float32")],
)
def test_a_card_is_asked_what_it_can_compute(monkeypatch, tmp_path, supported, chosen):
    cards = {("cuda", 1): supported}
    monkeypatch.setattr(ctranslate2, "get_cuda_device_count", lambda: 2)
    monkeypatch.setattr(ctranslate2, "get_supported_compute_types", lambda *card: cards[card])
    context = Context(cache_dir=tmp_path, threads=1, device="cuda:1")
    assert model_arguments(context)["compute_type"] == chosen


def scores(checkpoint, tmp_path):
    tokens = list(json.loads((checkpoint / "vocab.json").read_text()))
    source, target = ([tokens[i] for i in ids] for ids in ((9, 20, 14, 7), (11, 5, 30, 8)))
    # Integer arithmetic rounds differently from one processor to the next.
    translator = ctranslate2.Translator(
        str(converted(checkpoint, tmp_path)), compute_type="float32"
    )
    (result,) = translator.score_batch([[*source, "</s>"]], [target])
    return result.log_probs


@pytest.mark.parametrize("build", [checkpoints.marian, checkpoints.m2m100])
def test_checkpoints_and_ctranslate2_folders_decode(tmp_path, build):
    checkpoint = build(tmp_path / "model")
    check_decoder(decoder(checkpoint, tmp_path))
    folder = shutil.copytree(converted(checkpoint, tmp_path), tmp_path / "own")
    check_decoder(decoder(folder, tmp_path))


def test_an_argos_package_decodes_its_own_pair_only(tmp_path):
    argos = decoder(argos_package(tmp_path), tmp_path)
    check_decoder(argos)
    assert [*tmp_path.rglob("*.pt"), *tmp_path.rglob("escaped.txt")] == []
    with pytest.raises(ConfigurationError, match="English into French, not English into German"):
        argos.prepare("en", "de")


def test_byte_pairs_follow_their_merge_list(tmp_path):
    (tmp_path / "bpe.model").write_text("#version: 0.2\ns h\ni p</w>\nsh ip</w>\n")
    subwords = BytePairs(tmp_path / "bpe.model", "en")
    pieces = subwords.encode("ship, shy")
    assert (pieces, subwords.decode(pieces)) == (["ship", ",", "sh@@", "y"], "ship, shy")


@pytest.mark.parametrize(
    ("vocabulary", "target", "expected"),
    [
        ({"<extra_id_0>"}, "de", LanguageTags("translate English to German: ")),
        ({"▁the"}, "de", LanguageTags()),
        ({">>fra<<", ">>spa<<"}, "fr", LanguageTags("", (">>fra<<",))),
        ({"__en__", "__vi__"}, "vi", LanguageTags("", ("__en__",), ("__vi__",))),
        ({"eng_Latn", "vie_Latn"}, "vi", LanguageTags("", ("eng_Latn",), ("vie_Latn",))),
        (
            {"eng_Latn", "arb_Arab", "arb_Latn"},
            "ar",
            LanguageTags("", ("eng_Latn",), ("arb_Arab",)),
        ),
    ],
)
def test_each_family_is_told_its_languages(vocabulary, target, expected):
    assert language_tags_for("model", vocabulary, "en", target) == expected


def test_a_language_outside_the_model_is_refused(tmp_path):
    with pytest.raises(ConfigurationError, match="does not know German"):
        decoder(checkpoints.m2m100(tmp_path / "model"), tmp_path).prepare("en", "de")


@pytest.mark.parametrize("name", ["model.safetensors", "config.json", "vocab.json", "source.spm"])
@pytest.mark.parametrize("damage", [lambda f: f.unlink(), lambda f: f.write_bytes(b"junk")])
def test_a_damaged_model_is_named(tmp_path, name, damage):
    checkpoint = checkpoints.marian(tmp_path / "broken")
    damage(checkpoint / name)
    with pytest.raises(ConfigurationError, match="broken"):
        decoder(checkpoint, tmp_path).prepare("en", "fr")
