"""What users stored with a release opens, whole."""

import gzip
import hashlib
import json
import logging
import math
import re
import shutil
import tomllib
from dataclasses import asdict

import numpy as np
import pytest

from s2tt import read_result
from s2tt._config.loading import load_config
from s2tt.mining import Collection, Document, SentenceJob
from tests.releases import RELEASES, readers
from tests.releases.readers import json_lines, reviewed, succeeding
from tests.support.server import running, transcript
from tests.support.web import serving


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def folder(request, tmp_path):
    return readers.unpack(request.param, tmp_path.resolve())


@pytest.fixture
def answers(folder):
    """What the release itself read from its files."""
    return content(folder / readers.ANSWERS)


def content(path):
    return json.loads(path.read_text("utf-8"))


def leaves(value, place=""):
    """By dotted key. Comparing these lets later releases add fields."""
    if isinstance(value, list | tuple):
        value = {"length": len(value), **dict(enumerate(value))}
    if not isinstance(value, dict):
        return {place[1:]: value}
    return {
        k: v for key, inner in value.items() for k, v in leaves(inner, f"{place}.{key}").items()
    }


def assert_holds(found, expected):
    found, expected = leaves(found), leaves(expected)
    assert expected
    assert {key: found.get(key, "missing") for key in expected} == expected


def test_nothing_stored_holds_a_pickle_or_a_path_of_the_recording_machine(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    assert any(file.suffix == ".npy" for file in files)
    for file in files:
        data = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
        assert not re.search(rb"/(home|Users|root|tmp|var|work)/|\b[A-Z]:\\\\Users", data), file
        assert not re.match(rb"\x80[\x02-\x05]", data), file
        assert file.suffix != ".npy" or not np.load(file, allow_pickle=False).dtype.hasobject


@pytest.mark.parametrize("name", ["speech.json", "subtitles.json"])
def test_a_result_is_read_and_written_with_every_field(folder, name):
    segments, stored = read_result(folder / name), content(folder / name)["segments"]
    assert_holds([asdict(segment) for segment in segments], stored)
    assert_holds([segment.to_dict() for segment in segments], stored)
    assert {(s.source_language, s.target_language) for s in segments} == {("en", "fr")}
    assert "navire" in segments[0].translation.text


def test_a_result_has_its_alternatives_and_doubts(folder):
    segments = read_result(folder / "speech.json")
    assert any(word.alternatives for segment in segments for word in segment.source.words)
    assert any(doubt.reason for segment in segments for doubt in segment.translation.doubts)


def test_a_result_of_subtitles_keeps_their_times(folder):
    cue = "00:00:01,000 --> 00:00:01,400\nLe navire rouge voit Paris.\n"
    assert cue in reviewed(folder, "subtitles.json", "srt")


def test_the_whole_config_file_loads(folder):
    config = load_config(folder / "config.toml")
    assert (config.target_language, config.server.port, config.decoder) == ("fr", 2700, "neural")


def test_every_changed_setting_holds(folder, monkeypatch):
    monkeypatch.delenv("S2TT_CACHE_DIR")
    config, stored = load_config(folder / "changed.toml"), (folder / "changed.toml").read_text()
    found = config.model_dump(by_alias=True)
    found["server"]["token"] = config.server.token.get_secret_value()
    assert_holds(found, {key: v for key, v in tomllib.loads(stored).items() if key != "version"})
    assert (config.target_language, config.server.port, config.decoder) == ("de", 2701, "phrase")


def test_a_phrase_model_has_its_tables_and_its_tuned_weights(folder, answers):
    found = readers.phrase_model(folder)
    assert found == answers["phrase_model"]
    assert found["unseen"] == "Le phare noir voit Paris."
    assert "navire" in found["misheard"]


@pytest.mark.parametrize("name", readers.LANGUAGE_MODELS)
def test_a_language_model_gives_the_same_probabilities(folder, answers, name):
    found = readers.language_model(folder, name)
    assert leaves(found) == pytest.approx(leaves(answers["language_models"][name]), abs=1e-3)
    assert max(found["orders"]) > 1


@pytest.mark.parametrize("name", readers.ESTIMATORS)
def test_an_estimator_gives_the_same_scores(folder, answers, name):
    def log_odds(scores):
        """They tell apart scores that are all near 0 or 1."""
        return {key: math.log(p / (1 - p)) for key, p in leaves(scores).items()}

    found = readers.estimator(folder, name)
    assert log_odds(found) == pytest.approx(log_odds(answers["estimators"][name]), abs=0.05)
    assert [word for word, score in found["words"].items() if score < 0.5] == ["mouton"]


def test_confusions_mend_a_misheard_word_and_offer_their_own_words(folder):
    found = readers.confusions(folder)
    assert found["decoded"].startswith("Le navire rouge quitte Paris")
    assert "knit" in {word.strip(".,") for word in found["alternatives"]}


def test_review_edits_keep_their_texts_times_and_confirmations(folder):
    typed, confirmed = json_lines(reviewed(folder, "speech.json", "post-edits"))
    texts = {"source": "The ferry left early.", "translation": "Le bac est parti tôt."}
    assert_holds(typed, texts | {"typing_s": 2.25, "thinking_s": 4.5})
    assert confirmed["segment"]["id"] == 1
    edit = content(folder / "speech.review.json")["edits"]["0"]
    segment = json.loads(reviewed(folder, "speech.json", "json"))["segments"][0]
    for side, keys in (("source", ("start", "end", "confidence")), ("translation", ("score",))):
        words = [{k: round(word[k], 3) for k in keys} for word in edit[side]["words"]]
        assert_holds(segment[side]["words"], words)


def test_post_edits_teach_an_estimator_what_was_corrected(folder):
    flags = ("--model=phrase-model", "--estimator=logistic", "--feature=history", "--output=own")
    log = succeeding("train", "estimator", "post-edits/edits.jsonl", *flags, cwd=folder).stderr
    assert f"from {24 * 5} words" in log
    shutil.move(folder / "own", folder / "estimators")
    words = readers.estimator(folder, "own")["words"]
    assert [word for word, score in words.items() if score < 0.5] == ["voit"]


def test_a_stored_model_is_used_without_asking_the_hub(folder, answers):
    with serving({}) as hub:
        store = folder / "model-store"
        env = {"HF_ENDPOINT": hub.url, "HF_HUB_CACHE": folder / "hub", "S2TT_CACHE_DIR": store}
        result = succeeding("decode", "-", "--to=it", stdin=b"the ship left\n", env=env)
        assert result.stdout.strip()
        assert re.search(rf"{readers.HUB_MODEL} +\d", succeeding("models", env=env).stdout)
        assert hub.requests == []
    # Processors round 8-bit weights differently.
    assert readers.stored_model(folder) == pytest.approx(answers["stored_model"], abs=1)


def mined(folder, checkpoints, rounds):
    def collection(language):
        files = sorted((folder / language).iterdir())
        lines = (tuple(file.read_text("utf-8").splitlines()) for file in files)
        return Collection(language, [Document("", sentences) for sentences in lines])

    words = [tuple(line.split(",")) for line in (folder / "words.csv").read_text("utf-8").split()]
    job = SentenceJob(
        source=collection("en"), target=collection("vi"), checkpoints=checkpoints, dictionary=words
    )
    miner = readers.plugin("miner", "sentences", folder, rounds=rounds)
    return {(pair.source, pair.target): pair.score for pair in miner.mine_sentences(job)}


def test_mining_takes_a_stored_round_as_it_is(folder):
    (file,) = folder.glob("mining/cache/mining/*/en-vi-1.json")
    rows = [
        line.split("\t") for line in (folder / "mining/mined.tsv").read_text("utf-8").splitlines()
    ]
    expected = {(source, target): float(score) for source, target, score in rows}
    assert len(expected) > 50
    assert mined(folder / "mining", file.parent, 1) == pytest.approx(expected, abs=1e-3)
    # A round that was worked out anew would not have this score.
    stored = content(file)
    max(stored["content"]["links"], key=lambda link: link[4])[4] = 0.987654
    file.write_text(json.dumps(stored))
    assert 0.987654 in mined(folder / "mining", file.parent, 1).values()


def test_mining_goes_on_from_a_stored_round(folder, caplog):
    (file,) = folder.glob("mining/cache/mining/*/en-vi-1.json")
    with caplog.at_level(logging.INFO, "s2tt_plugins"):
        assert len(mined(folder / "mining", file.parent, 2)) > 50
    rounds = [line for line in caplog.messages if line.startswith("Round")]
    assert ["done earlier" in line for line in rounds] == [True, False]


def test_the_mining_command_finds_a_stored_round(folder, monkeypatch):
    (folder / "empty.toml").touch()
    monkeypatch.setenv("S2TT_CONFIG", str(folder / "empty.toml"))
    assert "done earlier" in succeeding(*readers.MINE, cwd=folder / "mining").stderr


@pytest.mark.parametrize("has_record", [True, False], ids=["with its record", "without"])
def test_the_record_of_finished_files_knows_owners_and_outputs(folder, has_record):
    root, talks = folder / "finished", folder / "finished/talks"
    if has_record:
        # Version 1 names the record after the output folder, which has moved.
        name = hashlib.sha256(json.dumps(str(talks)).encode()).hexdigest()[:32]
        lines = (root / "record.jsonl").read_text()
        (root / "cache/finished").mkdir(parents=True)
        (root / f"cache/finished/{name}.jsonl").write_text(
            lines.replace(readers.PLACEHOLDER, json.dumps(str(root))[1:-1])
        )
    flags = ("--from=en", "--to=en", "--recognizer=pocketsphinx", "--set=cache_dir=cache")
    succeeding("translate", "talks", *flags, "--format=srt", "--output-dir=talks", cwd=root)
    owner = "first" if has_record else "later"
    assert f"The {owner} talk." in (talks / "talk.en.srt").read_text()
    assert (talks / "talk.srt.en.srt").exists() == has_record
    assert (talks / "other.en.en.srt").exists() != has_record


def test_a_stored_talk_gives_the_same_transcript(folder):
    if not (folder / "talks").exists():
        pytest.skip("this release stored no talks")
    with running(store=folder / "talks", keep_days=36_500) as server:
        assert_holds(transcript(server, "hall"), content(folder / "talks/hall.json"))
