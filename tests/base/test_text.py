import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from s2tt import ConfigurationError, InputError
from s2tt._base.text.files import read_lines, read_text
from s2tt._base.text.languages import language_code
from s2tt._base.text.words import bare_text, ends_sentence, spaced, split_words

FRENCH = ["Le navire a quitté le port très tôt.", "Où est l’œuvre ? À côté, près de la forêt."]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_read_alike_however_they_were_saved(tmp_path, encoding, ending):
    content = ending.join([*FRENCH, ""]).encode(encoding)
    for name, data in (("plain", content), ("packed", gzip.compress(content))):
        (tmp_path / name).write_bytes(data)
        assert read_lines(tmp_path / name) == FRENCH


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Корабль вышел из порта рано утром. Погода была холодной, но море спокойным.", "cp1251"),
        ("Statek opuścił port wcześnie rano. Było zimno, ale morze było spokojne.", "cp1250"),
        ("Le navire a quitté le port très tôt.\nOù est la forêt à côté ?\nDéjà vu.", "cp1252"),
        ("¿Dónde está el niño?", "cp1252"),
        ("Größe für Äpfel", "cp1252"),
    ],
)
def test_code_pages_are_recognised(tmp_path, text, page):
    (tmp_path / "text").write_bytes(text.encode(page))
    assert read_text(tmp_path / "text") == text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (bytes(range(256)), "not"),
        (gzip.compress(b"words" * 99, mtime=0)[:-9], "cut off"),
        (gzip.compress(b"a" * 5000, mtime=0), "limit"),
        ("é è à\nù ç ".encode() + b"\xff", "line 2"),
    ],
)
def test_unreadable_files_are_named(tmp_path, content, cause):
    (tmp_path / "bad.txt").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.txt: .*{cause}"):
        read_text(tmp_path / "bad.txt", max_bytes=1000)


@pytest.mark.parametrize("name", ["fr", "FR", "fr-CA", "fr_FR", "fra", "fre", "French"])
def test_languages_have_many_names(name):
    assert language_code(name) == "fr"


@pytest.mark.parametrize("name", ["", "xx", "../fr", "Elvish"])
def test_unknown_languages_are_refused(name):
    with pytest.raises(ConfigurationError, match="unknown language"):
        language_code(name)


@given(st.text("ab 船が。,é").map(str.strip))
def test_words_put_together_give_their_text(text):
    assert "".join(spaced(text, split_words(text))) == text


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("left.", True),
        ('go!"', True),
        ("Mr.", False),
        ("U.S.", False),
        ("I.", True),
        ("so,", False),
    ],
)
def test_sentence_ends(word, expected):
    assert ends_sentence(word) is expected


def test_bare_text():
    assert bare_text("--N’y a-t-il pas, 'ici' ?") == "n'y a t il pas ici"
