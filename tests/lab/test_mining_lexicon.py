"""`s2tt mine lexicon`."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

from s2tt._base.errors import InputError
from s2tt._config.loading import load_config
from s2tt._lab.mining.texts import read_corpus
from s2tt._pipeline.loader import load_glossary, load_plugin
from s2tt.mining import LexiconJob
from s2tt_plugins.miners.lexicon import LexiconOptions
from s2tt_plugins.miners.lexicon.passages import contribution
from tests.support.command import assert_one_error, s2tt
from tests.support.comparable import WORDS, cipher, stories, write_news, written

SEED = [(word, cipher(word)) for word in WORDS[::2]]
MINE = ("mine", "lexicon", "news/en", "news/vi", "--from=en", "--to=vi")
HALVES = dict(zip(("en", "vi"), (slice(60), slice(60, None)), strict=True))


def choices(option):
    return get_args(LexiconOptions.model_fields[option].annotation)


def job_of(folder, ending, write):
    """The two sides share no sentence."""
    for language, half in HALVES.items():
        lines = (write(words, language) for story in list(stories(120))[half] for words in story)
        (folder / f"{language}.{ending}").write_text("\n".join(lines), "utf-8")
    source, target = (read_corpus(folder / f"{code}.{ending}", code, "fr") for code in HALVES)
    return LexiconJob(source=source, target=target, dictionary=SEED)


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    return job_of(tmp_path_factory.mktemp("corpora"), "txt", written)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_news(tmp_path_factory.mktemp("lexicon"))


def accuracy(job, **options):
    found = list(load_plugin(load_config(), "miner", "lexicon", **options).mine_lexicon(job))
    assert len(found) > 80
    return np.mean([entry.target == cipher(entry.source) for entry in found])


@pytest.mark.parametrize("method", choices("method"))
def test_each_method_translates_words_that_the_dictionary_lacks(job, method):
    assert accuracy(job, method=method) > 0.3


def test_the_default_beats_the_direct_approach(job):
    assert accuracy(job) > accuracy(job, method="direct")


@pytest.mark.parametrize("counts", choices("counts"))
def test_counts_may_be_smoothed_or_predicted(job, counts):
    general = replace(job, general=(job.source, job.target))
    assert accuracy(general, method="direct", counts=counts, association="odds") > 0.3


def test_dependencies_find_what_lies_outside_the_window(tmp_path):
    def parse(words, language):
        """Each word hangs on the one before it in the story, but the order is mixed."""
        order = np.random.default_rng(len(words)).permutation(len(words)).tolist()
        heads = (order.index(n - 1) + 1 if n else 0 for n in order)
        rows = (
            f"{place}\tx\t{cipher(words[n], language)}\t_\t_\t_\t{head}\tobj:{language}\t_\t_\n"
            for place, (n, head) in enumerate(zip(order, heads, strict=True), start=1)
        )
        return "# text\n1-2\tx" + "\t_" * 8 + "\n" + "".join(rows)

    job = job_of(tmp_path, "conllu", parse)
    found = {kind: accuracy(job, method="direct", contexts=kind) for kind in choices("contexts")}
    assert found.pop("window") < min(found.values())


def test_a_broken_parse_is_named(tmp_path):
    (tmp_path / "a.conllu").write_text("1\tship\tship\t_\t_\t_\t7\tobj\t_\t_\n")
    with pytest.raises(InputError, match=r"a\.conllu: line 1: a head"):
        read_corpus(tmp_path, "en", "fr")


def test_a_query_word_contributes_as_in_the_published_example():
    assert contribution(np.array([4, 1, 2, 4]), 0) == pytest.approx(3 / 5)


def test_the_output_is_a_glossary_and_passages_are_its_evidence(folder):
    (folder / "terms").write_text("ship\nunheard\n", "utf-16")
    flags = ("--dictionary=words.csv", "--terms=terms", "--method=q-align", "--output=found.tsv")
    assert "unheard" in s2tt(*MINE, *flags, cwd=folder).stderr
    header, *rows = (
        line.split("\t") for line in (folder / "found.tsv").read_text("utf-8").splitlines()
    )
    assert (header, len(rows)) == (["en", "vi", "score", "evidence"], 3)
    assert all(
        source == "ship" and target in passage.lower() for source, target, _, passage in rows
    )
    glossary = load_glossary(load_config(None, {"glossary": str(folder / "found.tsv")}))
    assert [t.target for t in glossary.terms("en", "vi").occurrences("a ship")] == [rows[0][1]]


@pytest.mark.parametrize(
    ("arguments", "fragment"),
    [
        ((*MINE, "--dictionary=swapped.csv"), "swap its columns"),
        ((*MINE, "--dictionary=words.csv", "--terms=swapped.csv"), "none of the terms"),
        ((*MINE[:2], "news/en/en0.txt", *MINE[3:], "--dictionary=words.csv"), "too little text"),
    ],
)
def test_no_result_gets_an_explanation_and_no_file(folder, arguments, fragment):
    (folder / "swapped.csv").write_text("".join(f"{b};{a}\n" for a, b in SEED), "utf-8")
    result = s2tt(*arguments, "--output=none", cwd=folder)
    result.stderr = result.stderr.splitlines()[-1]
    assert_one_error(result, 1, fragment)
    assert not (folder / "none").exists()
