"""Glossaries: their files, their way into a network, and out into the translation."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from s2tt import ConfigurationError, ConfusionNetwork
from s2tt._io.glossary_file import read_glossary
from s2tt._pipeline.glossary.constraints import decode_with_terms
from s2tt._pipeline.glossary.sounds import SoundMatch
from s2tt._pipeline.glossary.spotting import insert_terms, with_terms
from s2tt._values.glossary import Terms
from s2tt._values.segment import transcript_of
from s2tt.interfaces import Decoding, Request
from s2tt_plugins.recognizers.whisper.recognizer import _discount
from tests.support.command import assert_one_error, s2tt
from tests.support.places import HARBOUR
from tests.support.segments import network
from tests.support.server import pcm, running, speak, translated


def targets(path, text, target="fr"):
    terms = read_glossary(path, "fr").terms("en", target)
    return [found.target for found in terms.occurrences(text)]


@pytest.mark.parametrize(
    ("name", "content", "encoding"),
    [
        ("a.csv", "Dantès\nship,vaisseau\n", "utf-8"),
        ("a.csv", "Term;Translation;Notes\r\nDantès;;a, b\r\nship;vaisseau;\r\n;;\r\n", "cp1252"),
        ("a.csv", 'sep=;\n"Dantès";"Dantès"\n"ship" ; "vaisseau"', "utf-8-sig"),
        ("a.csv", "The cast,\n,\nfr,en\n,Dantès\nvaisseau,ship\n", "utf-8"),
        ("a.csv", ",,\n,Dantès,\n,ship,vaisseau\n", "utf-8"),
        ("a.csv", "French,English\n,Dantès\nvaisseau, ship\n", "utf-8"),
        ("a.txt", "# cast\n\nDantès\t\nship\tvaisseau\t0.9\nship\tbateau\t0.1\n", "utf-16"),
        (
            "a.tsv",
            'en\tde\tfr\nDante\u0300s\nship\tSchiff\tvaisseau\n"5 nail\tNagel\tclou',
            "utf-8",
        ),
    ],
)
def test_files_as_people_save_them(tmp_path, name, content, encoding):
    (tmp_path / name).write_bytes(content.encode(encoding))
    assert targets(tmp_path / name, "Ship, said Dantès's men.") == ["vaisseau", "Dantès"]


def test_a_plain_list_keeps_its_first_name_and_its_commas(tmp_path):
    (tmp_path / "names").write_text("Ali\nMorrel, Sons\nWill\n")
    assert targets(tmp_path / "names", "Ali will see Morrel, Sons.") == ["Ali", "Morrel, Sons"]


def test_a_translation_serves_its_own_language_and_a_name_all(tmp_path):
    (tmp_path / "a.csv").write_text("Morrel\nship,vaisseau\n")
    assert targets(tmp_path / "a.csv", "Morrel has a ship", "de") == ["Morrel"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n# nothing\n", "no terms"),
        ('a,b\n"open,c\nd,e\n', "line 2"),
        ("a,b\n" + "x" * 300, "line 2: a term is over the limit"),
        ("\n".join(f"n{n}" for n in range(20_001)), "the limit is 20000"),
    ],
    ids=["empty", "quote", "long", "many"],
)
def test_a_bad_file_is_named(tmp_path, content, message):
    (tmp_path / "a.csv").write_text(content)
    with pytest.raises(ConfigurationError, match=f"a.csv: .*{message}"):
        read_glossary(tmp_path / "a.csv", "fr")


NAMES = ("Danglars", "Luigi Vampa", "Morcerf", "Franz", "Mercédès", "Morrel")


@pytest.mark.parametrize(
    ("heard", "confidence", "expected"),
    [
        ("Yes, said danglers.", 0.4, "Yes, said Danglars."),
        ("It is Denglar's ship.", 0.3, "It is Danglars's ship."),
        ("Ask more serf, then.", 0.3, "Ask Morcerf, then."),
        ("I am Louigivampa.", 0.2, "I am Luigi Vampa."),
        ("He loves Mercedes.", 1.0, "He loves Mercédès."),
        ("We sail to France.", 1.0, None),
        ("The moral of the dangers is plain.", 0.95, None),
        ("The weather was cold.", 0.2, None),
    ],
)
def test_a_term_replaces_only_what_sounds_like_it_and_is_in_doubt(heard, confidence, expected):
    doubted = _discount(network((heard, 1.0)), [confidence**2] * len(heard.split()))
    assert with_terms(doubted, NAMES).best.text == (expected or heard)


@given(st.integers(0, 3), st.integers(1, 3), st.sampled_from(NAMES), st.floats(0.1, 0.95))
def test_a_network_stays_whole_when_a_term_enters(first, size, term, belief):
    before = network(("a b c d", 0.6), ("a x y c", 0.4))
    after = insert_terms(before, [(SoundMatch(first, min(4, first + size), term, 1.0), belief)])
    assert (term in after.best.text) == (belief > 0.5)
    assert any(term in path.text for path in after.paths)
    assert all(sum(arc.posterior for arc in slot.arcs) < 1.001 for slot in after.slots)
    times = [time for word in transcript_of(after).words for time in (word.start, word.end)]
    assert times == pytest.approx(sorted(times))


class Stubborn:
    def __init__(self, text):
        self.text = text

    def decode(self, request):
        return Decoding(self.text, (0.5,) * len(self.text.split()))


@pytest.mark.parametrize(
    ("output", "expected"),
    [
        ("Dantes voit les vaisseaux.", "Dantès voit les vaisseaux."),
        ("Dantès voit le navire.", "Dantès voit le vaisseau."),
        ("Il voit le navire.", "Dantès voit le vaisseau."),
        ("", "Dantès vaisseau"),
    ],
)
def test_a_decoder_that_will_not_listen_is_overruled(output, expected):
    source = ConfusionNetwork.from_words(["Dantès", "sees", "the", "ship."])
    request = Request(network=source, source_language="en", target_language="fr")
    terms = Terms({"Dantès": "Dantès", "ship": "vaisseau"})
    assert decode_with_terms(Stubborn(output), request, terms).text == expected


def test_the_phrase_decoder_obeys(trained, tmp_path):
    (tmp_path / "terms.csv").write_text("navire,vessel\nMorcerf\n")
    text = b"Le navire rouge voit Morcerf.\n"
    flags = ("--input-format=text", "--model", trained, "--glossary", tmp_path / "terms.csv")
    output = s2tt("decode", "-", *flags, stdin=text).stdout
    assert "vessel" in output
    assert "sees Morcerf." in output
    assert "ship" not in output


def test_files_and_the_server_obey(tmp_path):
    (tmp_path / "terms.csv").write_text("ship,vaisseau\nDanglars\n")
    flags = ("--glossary", tmp_path / "terms.csv")
    with running(*flags) as server:
        live = translated(speak(server.start(), pcm(HARBOUR)))
    for text in (live, s2tt("translate", HARBOUR, *flags).stdout):
        assert "vaisseau" in text
        assert "navire" not in text
        assert "Danglars" not in text
    assert_one_error(s2tt("listen", "--room=a", *flags), 2, "s2tt serve")


def test_danglars_is_heard_in_real_speech(data, tmp_path):
    rows = (data / "libritrans-en-fr" / "manifest.tsv").read_text("utf-8").lower().splitlines()
    audio = rows[0].split("\t").index("audio")
    names = [row.split("\t")[audio] for row in rows if row.count("danglars") > 1][:4]
    (tmp_path / "names.txt").write_text("\n".join(NAMES), "utf-8")
    flags = ("--glossary=names.txt", "--format=json", "--from=en", "--output-dir=out")
    s2tt("translate", *(data / "libritrans-en-fr" / name for name in names), *flags, cwd=tmp_path)
    results = [json.loads(path.read_text("utf-8")) for path in (tmp_path / "out").iterdir()]
    texts = [" ".join(s["translation"]["text"] for s in result["segments"]) for result in results]
    assert sum("Danglars" in text for text in texts) >= 3
