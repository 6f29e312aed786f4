"""A long sentence is closed clause by clause."""

import pytest

from s2tt._modes.live.clauses import as_clause, with_capital
from s2tt._modes.live.closing import clause_cut, ends_at_pause
from s2tt._modes.live.streaming_asr import StreamingAsr
from s2tt._values.nbest import network_from_nbest
from s2tt._values.samples import SAMPLE_RATE, sample_count
from tests.modes.test_live_core import listen
from tests.support import audio
from tests.support.fakes import CountingRecognizer, fake_pipeline
from tests.support.places import HARBOUR
from tests.support.segments import network, segment


def closed(text, clause_s=1.5, after_s=0.0):
    """A word takes 0.3 s."""
    cut = clause_cut(network((text, 1.0)), "en", clause_s, after_s)
    return cut and " ".join(text.split()[:cut])


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("If the sea stays calm today, we sail", "If the sea stays calm today,"),
        ("If the sea stays calm today, we", None),
        ("If it stays calm, we sail for the island", None),
        (
            "The old ship left the harbour early because the sea",
            "The old ship left the harbour early",
        ),
        ("The old ship left the harbour for the and the sea", None),
    ],
)
def test_where_a_clause_closes(text, wanted):
    assert closed(text) == wanted


def test_a_pause_closes_a_sentence_or_a_long_clause():
    texts = {
        "We sail.": True,
        "If the sea stays calm today,": True,
        "If the sea stays calm today": True,
        "If it stays,": False,
        "If the sea stays calm in the": False,
    }
    assert {text: ends_at_pause(network((text, 1.0)), "en", 1.5) for text in texts} == texts


def test_the_setting_and_promised_words_hold_a_cut_back():
    text = "If the sea stays calm today, we sail"
    assert (closed(text, clause_s=3), closed(text, after_s=2)) == (None, None)


def test_speech_without_a_break_still_closes_but_not_after_an_article():
    text = "Old wooden boats carry heavy grey stone blocks past seven windy islands towards the"
    assert closed(f"{text} harbour") == text.removesuffix(" the")


@pytest.mark.parametrize(
    ("said", "translated", "shown"),
    [
        ("and the sea,", "Et la mer.", "et la mer,"),
        ("and Paris", "Paris aussi.", "Paris aussi"),
        ("The sea was calm.", "La mer était calme.", "La mer était calme."),
    ],
)
def test_a_clause_is_shown_as_part_of_its_sentence(said, translated, shown):
    heard = network((said, 1.0))
    given = with_capital(heard).best.text
    assert given[0].isupper()
    result = as_clause(segment(translated, source=given), heard, is_final=True)
    assert (result.source.text, result.translation.text) == (said, shown)


class Unpausing(CountingRecognizer):
    def recognize(self, speech):
        words = super().recognize(speech).best.text.split()
        text = " ".join(word + "," * (n % 5 == 4) for n, word in enumerate(words))
        return network((text, 1.0))


def test_a_final_at_a_clause_takes_one_pass_and_loses_no_audio():
    pipeline = fake_pipeline(Unpausing(), clause_s=1, pause_s=3)
    updates = listen(pipeline, audio.read(HARBOUR)[: sample_count(3)])
    first, second = (update for update in updates if update.is_final)
    assert first.network.best.text == "W0 W1 W2 W3 W4,"
    assert first.utterance.end == pytest.approx(second.utterance.start)
    asked = pipeline.recognizer.asked
    full = next(n for n, speech in enumerate(asked) if not speech.draft)
    assert asked[full].samples is asked[full - 1].samples


class Skipping(CountingRecognizer):
    """Hears a sentence in the first 0.3 s of speech, and another in the last."""

    def recognize(self, speech):
        end = len(speech.samples) / SAMPLE_RATE
        times = [(0.4, 0.5), (0.5, 0.7), (end - 0.3, end - 0.2), (end - 0.2, end)]
        return network_from_nbest([["What", "is?", "It", "is"]], [1.0], times)


def test_no_cut_is_made_over_speech_that_was_not_recognised():
    asr = StreamingAsr(fake_pipeline(Skipping()), "en")
    assert not list(asr.push(audio.read(HARBOUR)[: sample_count(2)]))
    assert [update.is_final for update in asr.decode_partial(0.0)] == [False]
