"""`s2tt mine sentences`, and the documents that it reads."""

import json
import random
import re
import subprocess
import textwrap
import unicodedata
from datetime import date

import numpy as np
import pytest

from s2tt._base.errors import InputError
from s2tt._config.loading import load_config
from s2tt._lab.bitext.syllables import join_syllables, word_list
from s2tt._lab.mining.documents import read_collection
from s2tt._pipeline.loader import load_plugin
from s2tt.mining import Collection, Document, Pivot, SentenceJob
from s2tt_plugins.miners.sentences.paths import LINKS, SHAPES, paths_through
from tests.support.command import S2TT, assert_one_error, s2tt
from tests.support.comparable import (
    WORDS,
    cipher,
    documents,
    stories,
    true_pairs,
    write_news,
    written,
)

MINE = ("mine", "sentences", "news/en", "news/vi", "--from=en", "--to=vi")
DICTIONARY = [(word, cipher(word)) for word in WORDS]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_news(tmp_path_factory.mktemp("mining"))


def collection(language, lines=None, day=None):
    stored = lines or documents(language)
    return Collection(language, [Document("", tuple(sentences), day) for sentences in stored])


def mined(tmp_path, options=None, **job):
    job = {"source": collection("en"), "target": collection("vi"), "checkpoints": tmp_path} | job
    miner = load_plugin(load_config(), "miner", "sentences", **options or {})
    return {(pair.source, pair.target) for pair in miner.mine_sentences(SentenceJob(**job))}


def rates(found, truth=None):
    truth = truth or true_pairs()
    return len(found & truth) / len(found), len(found & truth) / len(truth)


def translator(source, target):
    table = {cipher(word, source): word for word in WORDS}

    def translate(text):
        return written([table.get(w.lower(), w) for w in text.rstrip(".").split()], target)

    return lambda texts: list(map(translate, texts))


def test_a_killed_run_resumes_and_finds_the_pairs_with_no_help(folder):
    command = [*S2TT, *MINE, "--output=out/mined"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "Round 1" in line)
        process.kill()
    assert not (folder / "out").exists()
    result = s2tt(*MINE, "--output=out/mined", cwd=folder)
    assert "done earlier" in result.stderr
    en, vi, table = (
        (folder / f"out/mined.{e}").read_text("utf-8").splitlines() for e in ("en", "vi", "tsv")
    )
    assert [tuple(line.split("\t")[:2]) for line in table] == list(zip(en, vi, strict=True))
    assert min(rates(set(zip(en, vi, strict=True)))) > 0.97


@pytest.mark.parametrize(
    ("method", "precision", "recall"),
    [("overlap", 0.9, 0.6), ("lexicon", 0.8, 0.4), ("cognates", 0.4, 0.3), ("length", 0.3, 0.2)],
)
def test_the_published_methods_find_pairs(tmp_path, method, precision, recall):
    found = rates(mined(tmp_path, {"method": method, "rounds": 2}, dictionary=DICTIONARY))
    assert found[0] > precision
    assert found[1] > recall


def test_self_training_raises_recall(tmp_path):
    first, third = (rates(mined(tmp_path, {"rounds": count}))[1] for count in (1, 3))
    assert first < third


def test_sentences_in_no_order_are_found_in_two_single_files(tmp_path):
    sides = [[line for lines in documents(code) for line in lines] for code in ("en", "vi")]
    random.Random(0).shuffle(sides[1])
    source, target = collection("en", sides[:1]), collection("vi", sides[1:])
    found = mined(tmp_path, {"rounds": 2}, source=source, target=target, dictionary=DICTIONARY)
    assert min(rates(found)) > 0.9


def test_documents_whose_dates_are_far_apart_are_not_paired(tmp_path):
    source, target = collection("en", day=date(2024, 3, 1)), collection("vi", day=date(2024, 3, 4))
    job = {"source": source, "target": target, "dictionary": DICTIONARY}
    (tmp_path / "wider").mkdir()
    assert not mined(tmp_path, {"rounds": 1}, **job)
    assert min(rates(mined(tmp_path / "wider", {"rounds": 1, "days": 3}, **job))) > 0.9


@pytest.mark.parametrize("help_from", ["translator", "bitext", "documents"])
def test_a_translator_or_a_third_language_stands_in_for_shared_names(tmp_path, help_from):
    def nameless(text):
        return re.sub(r" ([A-Z]\w+|\d+)", "", text)

    target = collection("vi", [list(map(nameless, lines)) for lines in documents("vi")])
    truth = {(source, nameless(text)) for source, text in true_pairs()}
    both = {"into_target": translator("ro", "vi"), "from_target": translator("vi", "ro")}
    bitext = [(written(s, "en"), written(s, "ro")) for story in stories(70) for s in story][-240:]
    job = {
        "translator": {"translate": translator("en", "vi")},
        "bitext": {"pivot": Pivot(**both, bitext=bitext)},
        "documents": {"pivot": Pivot(**both, documents=collection("ro"))},
    }[help_from]
    (tmp_path / "alone").mkdir()
    assert len(mined(tmp_path / "alone", {"rounds": 3}, target=target) & truth) < 0.1 * len(truth)
    assert min(rates(mined(tmp_path, {"rounds": 3}, target=target, **job), truth)) > 0.8


def test_the_sentence_encoder_pairs_real_languages(tmp_path):
    pairs = {
        "The ship left the harbour at dawn.": "Le navire a quitté le port à l'aube.",
        "The weather was cold.": "Il faisait froid.",
        "Nobody had eaten since yesterday.": "Personne n'avait mangé depuis hier.",
        "The captain wrote a letter to his wife.": "Le capitaine a écrit à sa femme une lettre.",
        "We hope to reach the island before night.": "Nous espérons toucher l'île avant la nuit.",
    }
    english, french = list(pairs), list(pairs.values())
    english.insert(1, "Taxes will rise again next year.")
    french.insert(4, "Mon chat dort sur le canapé.")
    job = {"source": collection("en", [english]), "target": collection("fr", [french])}
    assert mined(tmp_path, {"method": "encoder"}, **job) == set(pairs.items())


def test_link_posteriors_equal_those_of_listing_every_path():
    scores = np.random.default_rng(0).normal(size=(LINKS, 3, 4))
    gaps = np.full(3, -1.0), np.full(4, -0.5)

    def paths(i, j):
        if (i, j) == (3, 4):
            yield (), 0.0
        for shape, (a, b) in enumerate(SHAPES):
            if i + a <= 3 and j + b <= 4:
                own = scores[shape, i, j] if a and b else gaps[0][i] if a else gaps[1][j]
                for rest, weight in paths(i + a, j + b):
                    yield ((i, a, j, b), *rest), own + weight

    listed, found = list(paths(0, 0)), paths_through(scores, gaps, False, (0, 0))
    total = sum(np.exp(weight) for _, weight in listed)
    assert found.weight == pytest.approx(np.log(total), abs=1e-4)
    assert found.links
    for link in found.links:
        share = sum(np.exp(weight) for path, weight in listed if link[:4] in path) / total
        assert link.score == pytest.approx(share, abs=1e-4)


def test_every_kind_of_document_reads_like_clean_text(tmp_path, caplog):
    clean = documents("vi", count=7)
    footer = "Theo dõi chúng tôi."
    files = {
        "a.txt": "\r\n".join([*clean[0], footer]).encode("utf-16"),
        "b.txt": unicodedata.normalize("NFD", "\n".join([*clean[1], footer])).encode("utf-8-sig"),
        "2024/03/01/c.txt": textwrap.fill(" ".join([*clean[2], footer]), 70).encode(),
        "d.jsonl": "".join(
            json.dumps({"text": "\n".join(lines), "date": "2024-03-02T08:00"}) + "\n"
            for lines in clean[3:5]
        ).encode(),
        "e.srt": "".join(
            f"{n + 1}\n00:00:{n:02},000 --> 00:00:{n:02},900\n<i>{line}</i>\n\n"
            for n, line in enumerate(clean[5])
        ).encode(),
        "empty.txt": b" \n",
        "picture.png": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)),
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    with caplog.at_level("INFO", "s2tt"):
        read = read_collection(tmp_path, "vi", "en").documents
    assert {d.sentences: d.date and d.date.day for d in read} == dict(
        zip(map(tuple, clean), [None, None, 1, 2, 2, None], strict=False)
    )
    for count in ("boilerplate lines: 3", "empty documents: 1", "unreadable files: 1"):
        assert count in caplog.text


@pytest.mark.parametrize(
    ("content", "fragment"),
    [
        ('{"title": "a"}', "line 1"),
        ('{"text": "a", "date": "May"}', "a date like"),
        ("", "no English"),
    ],
)
def test_a_faulty_file_is_explained(tmp_path, content, fragment):
    (tmp_path / "a.jsonl").write_text(content)
    with pytest.raises(InputError, match=f"a.jsonl.*{fragment}"):
        read_collection(tmp_path / "a.jsonl", "en", "vi")


@pytest.mark.parametrize(
    ("arguments", "fragment"),
    [
        (("short", "short"), "too little text"),
        (("news/en", "nowhere"), "nowhere"),
        (("news/en", "news/vi", "--dictionary=other.csv"), "no pair of the dictionary"),
    ],
)
def test_no_result_gets_an_explanation_and_no_file(folder, arguments, fragment):
    (folder / "short").write_text("Only one sentence.")
    (folder / "other.csv").write_text("dog,chien\ncat,chat\n")
    result = s2tt("mine", "sentences", *arguments, *MINE[-2:], "--output=none", cwd=folder)
    result.stderr = result.stderr.splitlines()[-1]
    assert_one_error(result, 1, fragment)
    assert not list(folder.glob("none*"))


def test_syllables_join_into_words_by_longest_match(tmp_path):
    (tmp_path / "words").write_text("học sinh\nsinh_học\nhọc sinh giỏi\n", "utf-16")
    words = word_list(str(tmp_path / "words"), [])
    assert join_syllables(["Học", "sinh", "giỏi", "sinh", "học"], words) == [
        "Học sinh giỏi",
        "sinh học",
    ]
    text = [[a, "chính", "phủ", b] for a, b in zip("abcdef", "ghijkl", strict=True)]
    assert word_list("induce", text) == {("chính", "phủ")}


def test_a_translator_can_learn_from_words_beside_syllables(tmp_path):
    things = {"chính phủ": "government", "học sinh": "pupils", "thành phố": "city", "tàu": "ship"}
    verbs = {"thấy": "sees", "yêu": "loves", "rời": "leaves"}
    rows = [
        (f"{a} {verb} {b}", f"{things[a]} {verbs[verb]} {things[b]}")
        for a in things
        for verb in verbs
        for b in things
        if a != b
    ]
    for name, lines in zip(("vi", "en"), zip(*rows, strict=True), strict=True):
        (tmp_path / name).write_text("\n".join(lines), "utf-8")
    (tmp_path / "words").write_text("\n".join(things), "utf-8")
    flags = ("--from=vi", "--to=en", "--set=decoders.phrase.training.words=words", "--output=model")
    result = s2tt("train", "translator", "vi", "en", *flags, cwd=tmp_path)
    assert (tmp_path / "model/table-2").is_dir(), result.stderr
    result = s2tt("decode", "-", "--model=model", stdin="tàu thấy học sinh".encode(), cwd=tmp_path)
    assert result.stdout.lower().strip() == "ship sees pupils"
