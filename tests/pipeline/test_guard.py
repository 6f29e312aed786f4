"""What must come through any translator."""

import pytest

from s2tt import ConfusionNetwork
from s2tt._base.text.numbers import numbers_in
from s2tt._config.loading import load_config
from s2tt._pipeline.text_pipeline import TextPipeline
from s2tt._pipeline.translation.guard import GuardedDecoder
from s2tt._pipeline.translation.normalization import normalize
from s2tt._pipeline.translation.source_path import follow_source
from s2tt.interfaces import Decoding, Request, Rival
from tests.support.segments import network


def request(text, pair="en-fr"):
    source, target = pair.split("-")
    heard = ConfusionNetwork.from_words(text.split()) if isinstance(text, str) else text
    return Request(network=heard, source_language=source, target_language=target)


@pytest.fixture(scope="module")
def translate():
    pipeline = TextPipeline(load_config())
    return lambda text, pair="en-fr": pipeline.translate(request(text, pair))


@pytest.mark.parametrize(
    ("pair", "source", "wanted"),
    [
        ("en-fr", "No.", "Non."),
        ("es-en", "Sí.", "Yes."),
        ("es-en", "No.", "No."),
        ("en-de", "Two.", "Zwei."),
        ("en-de", "Sorry.", "Entschuldigung."),
    ],
)
def test_a_short_answer(translate, pair, source, wanted):
    assert translate(source, pair).text == wanted


@pytest.mark.parametrize(
    ("pair", "source", "wanted"),
    [
        ("en-fr", "Merry Christmas to all of you.", ["Noël"]),
        ("en-fr", "They grow corn in Haiti.", ["maïs en Haïti"]),
        ("en-fr", "Her heart belongs to her sister.", ["cœur"]),
        ("en-fr", "He was very naive.", ["naïf"]),
        ("en-de", "Austria is a small country.", ["Österreich"]),
        ("en-de", "Oil is expensive.", ["Öl"]),
        ("en-ro", "Science is important.", ["Știin"]),
        ("en-fr", "Add ½ cup of sugar.", ["½"]),
        ("en-fr", "It costs ¥500.", ["¥500"]),
        ("en-fr", "The hole is 5 µm wide.", ["5 µm"]),
        ("en-fr", "If x < 5, the test fails.", ["x < 5"]),
        ("en-fr", "♪ The river runs down to the sea ♪", ["♪ La rivière", "mer ♪"]),
        ("en-fr", "Mr. Muñoz flew from Łódź to Tromsø.", ["Muñoz", "Łódź", "Tromsø"]),
        ("en-de", "We thank 田中 and Dvořák for the room of 20 m².", ["田中", "Dvořák", "20 m²"]),
        ("en-de", "Take 2.5 mg twice a day, for ₹300 a month.", ["2,5 mg", "₹300"]),
        ("es-en", "La campaña empieza mañana.", ["tomorrow"]),
        ("fr-en", "Joyeux Noël, Zoë !", ["Zoë"]),
        ("en-fr", "Ninety-two people stayed at home.", ["92"]),
        ("en-fr", "She was born in nineteen eighty-four.", ["1984"]),
        ("en-de", "We meet at half past six.", ["6:30"]),
        ("en-de", "He is 6 feet tall and weighs 180 pounds.", ["6 Fuß", "180 Pfund"]),
        ("en-de", "The volcano is 81,000 feet tall.", ["000 Fuß"]),
        ("fr-en", "Il y avait quatre-vingt-dix-sept personnes.", ["97"]),
        ("es-en", "La deuda es de dos billones de euros.", ["2 trillion"]),
        ("en-de", "Thanks for watching, guys, and until next time, take care.", ["Dank"]),
    ],
)
def test_what_must_come_through(translate, pair, source, wanted):
    translation = translate(source, pair)
    assert [part for part in wanted if part not in translation.text] == [], translation.text
    assert not {doubt.kind for doubt in translation.doubts} & {"number", "symbol", "untranslated"}


@pytest.mark.parametrize(
    "text",
    [
        "The doctor will see you in ten minutes.",
        "She never told me about her brother.",
        "I think that John works in Paris.",
    ],
)
def test_capitals_give_what_ordinary_case_gives(translate, text):
    assert translate(text.upper()).text == translate(text).text


@pytest.mark.parametrize(
    ("text", "normal"),
    [
        ("We use NLP at NASA, and the EU does too.", "We use NLP at NASA, and the EU does too."),
        ("Do NOT open it. NEVER!", "Do not open it. Never!"),
        ("One of the two hundred came at a quarter to one.", "One of the 200 came at 12:45."),
        ("It cost two point five million.", "It cost 2.5 million."),
    ],
)
def test_normalization(text, normal):
    assert normalize(text, "en") == normal


@pytest.mark.parametrize(
    ("language", "text", "values"),
    [
        ("en", "1,500.25 and 2.5 and 1,500", [1500.25, 2.5, 1500]),
        ("de", "1.500 und 2,5 Milliarden und zweiundneunzig", [1500, 2.5e9, 92]),
        ("fr", "1 500,25 et soixante-quinze", [1500.25, 75]),
        ("en", "two million three hundred thousand, in twenty twenty", [2.3e6, 2020]),
        ("en", "version 3.10.1", [3, 10, 1]),
    ],
)
def test_values(language, text, values):
    assert [float(number.value) for number in numbers_in(text, language)] == values


class Scripted:
    """A decoder that knows nothing of checks. It copies what it has no script for."""

    def __init__(self, script):
        self.script = script

    def decode(self, request):
        first, *others = self.script.get(request.network.best.text, [request.network.best.text])
        return Decoding(first, rivals=tuple(Rival(text, 0.2) for text in (first, *others)))


@pytest.mark.parametrize(
    ("source", "script", "wanted"),
    [
        (
            "He did not come.",
            {"He did not come.": ["Il est venu.", "Il n'est pas venu."]},
            "Il n'est pas venu.",
        ),
        (
            "We saw Zbrodnik there.",
            {
                "We saw Zbrodnik there.": ["Nous l'avons vu."],
                "We saw X1 there.": ["Nous y avons vu X1."],
            },
            "Nous y avons vu Zbrodnik.",
        ),
        (
            "We have 15 ships.",
            {"We have 15 ships.": ["Nous avons 50 navires."]},
            "Nous avons 15 navires.",
        ),
        (
            "The ship left the harbour, and the sailors sang all day.",
            {
                "The ship left the harbour, and the sailors sang all day.": [
                    "Le navire est parti."
                ],
                "The ship left the harbour.": ["Le navire a quitté le port."],
                "And the sailors sang all day.": ["Et les marins ont chanté toute la journée."],
            },
            "Le navire a quitté le port, et les marins ont chanté toute la journée.",
        ),
    ],
    ids=["a rival", "a placeholder", "a repair", "clauses"],
)
def test_any_decoder_is_steered(source, script, wanted):
    assert GuardedDecoder(Scripted(script)).decode(request(source)).text == wanted


def test_the_source_shown_is_the_path_that_was_translated(translator):
    heard = network(("The sheep left the harbour.", 0.3), ("The big ship left the harbour.", 0.7))
    segment = translator._pipeline.translate(request(heard), 0)
    assert (segment.source.text, "navire" in segment.translation.text) == (
        "The big ship left the harbour.",
        True,
    )
    assert all(word.start < word.end for word in segment.source.words)


def test_a_path_that_the_recogniser_did_not_list_is_followed():
    heard = network(("It's a ship.", 0.5), ("It's a sheep.", 0.3), ("Its the ship.", 0.2))
    assert follow_source(heard, ["it", "'s", "the", "sheep", "."]).best.text == "It's the sheep."


@pytest.mark.parametrize(
    ("source", "word"), [("i want to go to bed.", "lit"), ("do not wake me.", "pas")]
)
def test_a_sentence_in_lower_case(translate, source, word):
    text = translate(source).text
    assert word in text.rstrip(".").split()
    assert text[0].isupper()
