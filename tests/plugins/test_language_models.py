import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from s2tt import InputError
from s2tt._base.text.files import read_lines
from s2tt.training import Corpus
from s2tt_plugins._ngrams.arpa import read_arpa, write_arpa
from s2tt_plugins.lms.kenlm import KenLm
from s2tt_plugins.lms.kneser_ney import KneserNeyOptions
from s2tt_plugins.lms.kneser_ney.estimation import estimate
from s2tt_plugins.lms.triggers import TriggerOptions, Triggers
from tests.support.command import s2tt

sentence = st.lists(st.sampled_from(["a", "b", "c", "d", "<s>"]), max_size=6)
ARPA = "\\data\\\nngram 1=2\nngram 2=1\n\n\\1-grams:\n-1\ta\t-0.5\n-1\t</s>\n\n"
ARPA += "\\2-grams:\n-0.2\ta a\n\n\\end\\\n"


def model_of(sentences, **options):
    return estimate(Corpus.from_sentences(sentences), KneserNeyOptions(**options))


def flat(scores):
    return [value for score in scores for value in (score.log_probability, score.order)]


@given(
    st.lists(sentence, min_size=1, max_size=12).filter(any),
    sentence,
    st.integers(1, 7),
    st.integers(2, 8),
)
def test_probabilities_add_up_to_one_after_any_history(text, history, order, prune_from):
    model = model_of(text, order=order, prune_from=prune_from)
    state = model.start
    for word in history:
        state = model.step(state, word)[1]
    assert sum(math.exp(model.step(state, w)[0]) for w in model.words) == pytest.approx(1, abs=1e-4)


def test_a_bigram_worked_by_hand():
    # Too little text for estimated discounts: they are 0.5, 1 and 1.5. Each word has one
    # predecessor but </s>, which has two; half of the unigram mass is spread over five words.
    scores = model_of([["a", "b"], ["a", "c"]], order=2).score(["a", "b"])
    unigram, ending = 0.5 / 5 + 0.5 / 5, 1 / 5 + 0.5 / 5
    expected = [0.5 + 0.5 * unigram, 0.25 + 0.5 * unigram, 0.5 + 0.5 * ending]
    assert [math.exp(score.log_probability) for score in scores] == pytest.approx(expected)


def test_the_back_off_reached_is_reported_in_both_directions():
    text, asked = [["a", "b", "c"], ["d", "b"]], ["d", "b", "c", "x"]
    assert [s.order for s in model_of(text, order=3).score(asked)] == [2, 3, 2, 0, 1]
    assert [s.order for s in model_of(text, order=3, backward=True).score(asked)] == [2, 2, 1, 0, 3]


def test_our_scores_equal_kenlms_and_survive_arpa(data, tmp_path):
    pytest.importorskip("kenlm", reason="KenLM is not installed")
    lines = [line.split() for line in read_lines(data / "europarl-en-fr/dev.en")]
    ours = model_of(lines[:900])
    write_arpa(ours, tmp_path / "model.arpa.gz")
    others = read_arpa(tmp_path / "model.arpa.gz"), KenLm().open(tmp_path / "model.arpa.gz")
    for words in lines[880:]:
        for other in others:
            assert flat(other.score(words)) == pytest.approx(flat(ours.score(words)), abs=1e-3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ARPA[:-7], "cut off at line"),
        (ARPA.replace("-0.2", "x"), "line 10"),
        (ARPA.replace("-0.2", "nan"), "line 10"),
        (ARPA.replace("2=1", "2=5"), "declares"),
        (ARPA.replace("a a", "b a"), "lacks its context"),
        ("hello", "not an ARPA file"),
    ],
)
def test_a_damaged_arpa_file_is_named(tmp_path, content, cause):
    (tmp_path / "bad.arpa").write_text(content)
    with pytest.raises(InputError, match=f"bad.arpa: .*{cause}"):
        read_arpa(tmp_path / "bad.arpa")


def test_a_trigger_acts_at_a_distance(tmp_path):
    kind, text = Triggers(TriggerOptions()), ["ship on the sea", "sheep on the hill"] * 3
    kind.train(Corpus.from_sentences(map(str.split, text)), tmp_path / "model")
    near, far = (
        kind.open(tmp_path / "model").score([w, "on", "the", "sea"])[3] for w in ("ship", "sheep")
    )
    assert near.log_probability > far.log_probability + 1
    assert (near.order, far.order) == (2, 1)


def test_the_commands_train_and_score(tmp_path):
    (tmp_path / "text").write_text("a b\na c\n")
    flags = ("--output=lm.arpa", "--set=language_models.kneser-ney.order=2")
    assert s2tt("train", "lm", "text", *flags, cwd=tmp_path).returncode == 0
    expected = f"{(0.6 * 0.35 * 0.65) ** (-1 / 3):.2f}"
    printed = s2tt("perplexity", "lm.arpa", "text", cwd=tmp_path).stdout
    assert printed.split() == ["perplexity", expected, "order", "2", "100.0%"]
