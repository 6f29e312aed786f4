"""The catalogue, variants of languages, and the check on known sentences."""

import pytest

from s2tt import ConfigurationError
from s2tt._base.models.store import ModelStore
from s2tt._base.text.languages import base_language, language_code, split_pair
from s2tt._lab.evaluation.known_sentences import judge, known_sentences
from s2tt_plugins.decoders.neural.catalogue import entries_for, listed
from s2tt_plugins.decoders.neural.language_tags import language_tags_for
from tests.support.command import s2tt
from tests.support.models import T5


def test_thirty_languages_go_to_and_from_english():
    both = {source for source, target in listed() if target == "en" and ("en", source) in listed()}
    assert len(both) >= 30
    assert {base_language(code) for pair in listed() for code in pair} == set(known_sentences())
    assert all(entry.licence and entry.size_mb for own in listed().values() for entry in own)


@pytest.mark.parametrize(
    ("pair", "first", "token"),
    [
        ("en-fr", "Helsinki-NLP/opus-mt-en-fr", ""),
        ("en-zh", "Helsinki-NLP/opus-mt-en-zh", ">>cmn_Hans<<"),
        ("en-zh-TW", "Helsinki-NLP/opus-mt-en-zh", ">>cmn_Hant<<"),
        ("en-pt-BR", "Helsinki-NLP/opus-mt-tc-big-en-pt", ">>pob<<"),
        ("en-sw", "Helsinki-NLP/opus-mt-en-sw", None),
    ],
)
def test_the_first_choice(tmp_path, pair, first, token):
    entry = entries_for(split_pair(pair), ModelStore(tmp_path))[0]
    assert (entry.name, entry.token) == (first, token)


@pytest.mark.parametrize("target", ["ja", "ko"])
def test_m2m100_serves_where_opus_mt_is_unsound(tmp_path, target):
    assert entries_for(("en", target), ModelStore(tmp_path))[0].name == "facebook/m2m100_418M"


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("zh_TW", "zh-Hant"),
        ("zh-Hans-HK", "zh"),
        ("PT-br", "pt-BR"),
        ("pt-PT", "pt"),
        ("fr-CA", "fr"),
    ],
)
def test_the_code_of_a_variant(text, code):
    assert language_code(text) == code


def test_pairs_with_variants():
    assert split_pair("pt-BR-zh-TW") == ("pt-BR", "zh-Hant")
    assert split_pair("en-sr-Latn") == ("en", "sr-Latn")
    assert split_pair("pt-br") == ("pt", "br")


def test_a_variant_picks_its_token():
    marian = {">>srp_Cyrl<<", ">>srp_Latn<<", ">>por<<"}
    tokens = (
        language_tags_for("m", marian, "en", code).source_tags
        for code in ("sr", "sr-Latn", "pt-BR")
    )
    assert list(tokens) == [(">>srp_Cyrl<<",), (">>srp_Latn<<",), (">>por<<",)]
    nllb = {"eng_Latn", "zho_Hans", "zho_Hant"}
    assert language_tags_for("m", nllb, "en", "zh-Hant").target_tags == ("zho_Hant",)
    with pytest.raises(ConfigurationError, match="does not know Polish"):
        language_tags_for("m", marian, "en", "pl")


@pytest.mark.parametrize(
    ("source", "target", "text", "shown"),
    [
        ("zh", "zh-TW", "我们没有时间。", "我們沒有時間。"),
        ("sr", "sr-Latn", "Воз полази.", "Voz polazi."),
    ],
)
def test_captions_are_in_the_script_of_the_variant(source, target, text, shown):
    result = s2tt("decode", "-", "--from", source, "--to", target, stdin=text.encode())
    assert result.stdout == f"{shown}\n"


@pytest.mark.parametrize(
    ("target", "output", "fault"),
    [
        ("pt-BR", "O trem sai cedo pela manhã.", ""),
        ("zh-Hant", "火車一早出發。", ""),
        ("ja", "電車は朝早く出ます。", ""),
        ("no", "Toget drar tidlig om morgenen.", ""),
        ("pl", "Vlak odjíždí brzy ráno.", "failed: this looks like Czech"),
        ("fr", "The train leaves early in the morning.", "failed: this looks like English"),
        (
            "fr",
            "Le petit déjeuner était très agréable.",
            "failed: this is far from what was expected",
        ),
        ("de", "", "failed: this is far from what was expected"),
    ],
)
def test_a_known_sentence_is_judged(target, output, fault):
    assert judge(output, 0, "en", target, known_sentences()).fault == fault


def test_a_model_is_checked_by_one_command():
    good, bad = (s2tt("models", "check", "--to", to, "--model", T5) for to in ("ro", "it"))
    assert (good.returncode, good.stdout.splitlines()[-1]) == (0, f"{T5}: 3 of 3 passed")
    assert (bad.returncode, bad.stdout.splitlines()[-1]) == (1, f"{T5}: 0 of 3 passed")
