import gzip
import json
import math
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from s2tt import Edge, InputError, Lattice
from s2tt._base.text.files import read_lines
from s2tt._io.lattices.files import read_records, written
from s2tt._io.lattices.syntax import Dialect
from s2tt._values.lattice_operations import lattice_of, pruned
from tests.support.command import assert_one_error, s2tt

SLF = "VERSION=1.0\nlmscale=2\nN=3 L=3\nI=0 t=0\nI=1 t=0.4 W=the\nI=2 t=0.9\n"
SLF += "J=0 S=0 E=1\nJ=1 S=1 E=2 W=ship a=-1 l=-0.5\nJ=2 S=1 E=2 W=sheep a=-2.81093 l=0\n"
SAMPLES = {
    "cn": "the 1\nship 0.6 sheep 0.4\n*EPS* 1\n\n",
    "plf": "((('the',1,1),),(('ship',0.6,1),('sheep',0.4,1)))\n",
    "slf": SLF,
    "mesh": "name u\nnumaligns 3\nposterior 5\nalign 0 <s> 5\n"
    "align 1 the 5\nalign 2 ship 3 sheep 2\n",
    "kaldi": "u\n4 1 the\n1 2 7 ship 0.5,5\n1 2 sheep 1.405465,0,3_3\n2\n\n",
}
word = st.sampled_from(["ship", "l'eau", "'em", "a\\b", "3.5", "é", "(", ""])


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("records") / "input"

    def records(text, format_name, **dialect):
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return [record for _, record in read_records(path, format_name, Dialect(**dialect))]

    return records


def shares(record):
    paths = (record if isinstance(record, Lattice) else lattice_of(record)).best_paths(1000)
    return {" ".join(e.word for e in path): math.exp(score - paths[0][0]) for score, path in paths}


@pytest.mark.parametrize("format_name", SAMPLES)
def test_each_format_gives_the_same_paths_however_it_was_saved(read, format_name):
    twice = SAMPLES[format_name] * 2
    for data in (twice.encode(), gzip.compress(twice.replace("\n", "\r\n").encode("utf-16"))):
        expected = pytest.approx({"the ship": 1, "the sheep": 2 / 3}, abs=1e-4)
        assert list(map(shares, read(data, format_name))) == [expected] * 2


@given(
    st.lists(st.lists(st.tuples(word, st.floats(-3, 0)), min_size=1, max_size=3), max_size=4),
    st.sampled_from(["plf", "slf", "kaldi"]),
)
def test_a_written_lattice_reads_back(read, slots, format_name):
    lattice = Lattice(tuple(Edge(n, n + 1, *arc) for n, arcs in enumerate(slots) for arc in arcs))
    (again,) = read("\n".join(written(lattice, format_name, "u")) + "\n", format_name)
    assert shares(again) == pytest.approx(shares(lattice), abs=1e-4)


@pytest.mark.parametrize("format_name", ["cn", "mesh"])
def test_a_lattice_is_written_as_a_network(read, format_name):
    (network,) = read("\n".join(written(read(SLF, "slf")[0], format_name, "u")), format_name)
    assert shares(network) == pytest.approx({"the ship": 1, "the sheep": 2 / 3}, abs=1e-4)


@given(st.sampled_from([*SAMPLES.items(), ("ctm", "a 1 0.4 0.3 ship 0.6\n")]), st.data())
def test_a_damaged_file_is_read_or_refused_with_its_line(read, sample, data):
    format_name, text = sample
    start = data.draw(st.integers(0, len(text)))
    insert = data.draw(st.sampled_from(["", "-", "9", "x", "\n", " ", "nan", "1e999", "(", "="]))
    try:
        for record in read(
            text[:start] + insert + text[start + data.draw(st.sampled_from([0, 1, 999])) :],
            format_name,
        ):
            assert shares(record)
    except InputError as error:
        assert re.search("input: (line |it is empty)", str(error))


@pytest.mark.parametrize(
    ("format_name", "text", "message"),
    [
        ("cn", "a 1\nb x\n", "line 2: 'x' is not a number"),
        ("cn", "a 1\nb 0.5 c", "line 2: cut off"),
        ("plf", "()\n((('a',0,1),),(('b',0,", "line 2: the lattice is cut off"),
        ("plf", "((('a',0,0),),)", "line 1: the arc of 'a' is a cycle"),
        ("plf", "((('a',0,2),),)", "line 1: the arc of 'a' leads past"),
        ("plf", "((('a',nan,1),),)", "line 1: 'nan' is not a number"),
        ("slf", SLF.replace("J=2 S=1 E=2", "J=2 S=2 E=1"), "line 9: this link closes a cycle"),
        ("slf", SLF[: SLF.index("J=2")], "line 8: cut off"),
        ("slf", SLF.replace("E=1", "E=7"), "line 7: the link names a node"),
        ("mesh", SAMPLES["mesh"][: -len("align 2 ship 3 sheep 2\n")], "line 5: cut off"),
        ("kaldi", "u\n0 1 a\n1 0 b\n1\n", "line 3: this link closes a cycle"),
        ("kaldi", "u\n0 1 a\n1 2 b\n", "line 3: cut off"),
        ("ctm", ";; note\na 1 0.4 soon ship\n", "line 2: 'soon' is not a number"),
        ("slf", "\n", "it is empty"),
        ("ctm", "a 1 0.4\n", "line 1: cut off"),
    ],
)
def test_faults_name_their_line(read, format_name, text, message):
    with pytest.raises(InputError, match=message):
        read(text, format_name)


def test_empty_records_keep_their_place(read):
    assert [len(r.edges) for r in read("\n()\n((('a',0,1),),)\n", "plf")] == [0, 0, 1]
    assert [len(r) for r in read("a 1\n\n\nb 1\n\n\n", "cn")] == [1, 0, 1]
    assert [len(r.edges) for r in read("u\n\nv\n0 1 5\n1\n", "kaldi", symbols={"5": "a"})] == [0, 2]


def test_ctm_gives_a_timed_record_for_each_recording(read):
    first, second = read("a 1 0.9 0.2 left\nb 1 0 1 no -3\na 1 0.4 0.3 (ship) 0.6\n", "ctm")
    assert (first.best.text, second.best.text) == ("ship left", "no")
    assert (first.slots[0].end, first.slots[0].arcs[0].posterior) == (pytest.approx(0.7), 0.6)


def test_pruning_keeps_what_lies_within_the_beam(read):
    (lattice,) = read(SLF, "slf")
    assert [list(shares(pruned(lattice, beam))) for beam in (0, 0.5)] == [
        ["the ship"],
        ["the ship", "the sheep"],
    ]


def test_real_lattices(data):
    def best(path, format_name):
        return [r.to_network(3).best.text for _, r in read_records(path, format_name, Dialect())]

    for path in (data / "lattice-samples").glob("*/*"):
        (text,) = best(path, "kaldi" if path.suffix == ".lat" else "slf")
        assert text and not set(text) & set("<!\\")
    found = best(data / "fisher-callhome-es-en/plf/fisher_dev2.es", "plf")
    theirs = read_lines(data / "fisher-callhome-es-en/asr/fisher_dev2.es")
    assert sum(a == b for a, b in zip(found, theirs, strict=True)) > 0.8 * len(theirs)


def test_the_neural_decoder_prints_one_line_for_each_record(tmp_path):
    (tmp_path / "in.plf").write_text("()\n" + SAMPLES["plf"].upper() + "\n")
    lines = s2tt("decode", tmp_path / "in.plf", "--input-format=plf", "--format=json").stdout
    assert [json.loads(line)["text"] for line in lines.splitlines()] == ["", "Le navire.", ""]
    (tmp_path / "in.cn").write_text("a 1\n" * 501)
    assert_one_error(s2tt("decode", tmp_path / "in.cn", "--input-format=cn"), 1, "line 1", "limit")


def test_the_picture_shows_words_as_text():
    result = s2tt("lattice", "-", "--input-format=cn", "--format=svg", stdin=b"a<b 0.7 *EPS* 0.3\n")
    labels = ElementTree.fromstring(result.stdout).findall("{*}text")
    assert ["".join(label.itertext()) for label in labels] == ["a<b 70%", "ε 30%"]
