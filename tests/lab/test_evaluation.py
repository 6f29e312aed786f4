import json
import math
import statistics

import pytest
import sacrebleu

from s2tt._lab.evaluation.detection import equal_error_rate
from s2tt._lab.evaluation.resegment import cuts_like
from s2tt._lab.evaluation.text_metrics import compare
from tests.support.command import assert_one_error, s2tt
from tests.support.places import ROOT

REFERENCE = [f"le navire {n} a quitté le port de bon matin" for n in range(40)]
FAIR = [line.replace("port", "quai") if n % 2 else line for n, line in enumerate(REFERENCE)]
ALIKE = [line.replace("bon", "grand") if n % 3 else line for n, line in enumerate(REFERENCE)]


def test_scores_agree_with_sacrebleu_and_p_values_with_a_z_test():
    first, second = compare([FAIR, ALIKE], [REFERENCE])
    assert first["WER"].value == pytest.approx(5)
    assert first["BLEU"].value == sacrebleu.corpus_bleu(FAIR, [REFERENCE]).score
    assert first["chrF"].value == sacrebleu.corpus_chrf(FAIR, [REFERENCE]).score
    gaps = [(n % 3 > 0) - n % 2 for n in range(40)]
    z = statistics.fmean(gaps) / (statistics.pstdev(gaps) / math.sqrt(40))
    assert second["WER"].p_value == pytest.approx(2 * statistics.NormalDist().cdf(-z), abs=0.05)


def test_a_real_gain_is_significant_and_no_gain_is_not():
    _, better, same = compare([FAIR, REFERENCE, FAIR], [REFERENCE])
    assert (better["BLEU"].p_value, same["BLEU"].p_value) == (pytest.approx(0.001, abs=1e-4), 1)


def test_case_and_punctuation_count_only_when_asked():
    texts = ([["Le navire, parti."]], [["le navire parti"]])
    assert [compare(*texts, verbatim)[0]["WER"].value for verbatim in (False, True)] == [0, 100]


def test_running_text_is_cut_like_its_reference():
    lines = [["the", "ship", "left"], [], ["we", "stay", "here"]]
    assert cuts_like(["Oh,", "the", "sheep", "left.", "We", "stay"], lines) == [0, 4, 4, 6]


@pytest.mark.parametrize(
    ("scores", "expected"),
    [([4, 3, 2, 1], 0), ([1, 2, 3, 4], 100), ([1] * 4, 50), ([4, 2, 3, 1], 50)],
)
def test_equal_error_rate(scores, expected):
    assert equal_error_rate(scores, [True, True, False, False]) == expected


def test_the_command_compares_files(tmp_path):
    for name, lines in (("a", FAIR), ("b", REFERENCE), ("short", FAIR[1:])):
        (tmp_path / name).write_text("\r\n".join(lines), "utf-16")
    table = s2tt("eval", "a", "b", "--reference", "b", cwd=tmp_path).stdout
    assert "100.0 ± 0.0 (p = 0.001)" in table
    assert "tok:13a" in table
    assert_one_error(s2tt("eval", "short", "-r", "b", cwd=tmp_path), 1, "short", "39", "40")


def test_the_command_scores_the_transcript_of_a_result():
    files = (ROOT / "tests/stored/result-1.json", "-r", ROOT / "samples/harbour.en.txt")
    (scores,) = json.loads(s2tt("eval", *files, "--transcript", "--format", "json").stdout)[
        "systems"
    ]
    assert scores["WER"]["value"] < 10
