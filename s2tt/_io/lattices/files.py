"""Reading and writing records, by the name of their format."""

import logging
import math
from collections.abc import Iterator
from pathlib import Path

from s2tt._base.errors import InputError
from s2tt._base.text.files import read_lines
from s2tt._io.lattices import htk, kaldi, moses, picture, srilm, transcripts
from s2tt._io.lattices.syntax import Dialect, LineError, Record
from s2tt._values.lattice import Lattice
from s2tt._values.lattice_operations import lattice_of, pruned
from s2tt._values.network import ConfusionNetwork, Slot

log = logging.getLogger(__name__)

_READERS = {
    "text": transcripts.read_text,
    "cn": moses.read_cn,
    "plf": moses.read_plf,
    "slf": htk.read_slf,
    "mesh": srilm.read_mesh,
    "kaldi": kaldi.read_kaldi,
    "ctm": transcripts.read_ctm,
}
_LATTICE_WRITERS = {"plf": moses.write_plf, "slf": htk.write_slf, "kaldi": kaldi.write_kaldi}
_NETWORK_WRITERS = {
    "text": transcripts.write_text,
    "cn": moses.write_cn,
    "mesh": srilm.write_mesh,
    "ctm": transcripts.write_ctm,
    "svg": picture.write_svg,
}


def read_records(path: Path, format_name: str, dialect: Dialect) -> list[tuple[int, Record]]:
    """Read every record at once, so that a syntax error is found before any work is done."""
    try:
        records = list(_READERS[format_name](list(enumerate(read_lines(path), start=1)), dialect))
    except LineError as error:
        raise InputError(f"{path}: {error}") from error
    if not records and format_name != "text":
        raise InputError(f"{path}: it is empty")
    words = [e.word for _, r in records[:20] if isinstance(r, Lattice) for e in r.edges if e.word]
    if format_name == "kaldi" and words and all(map(str.isdecimal, words)):
        log.warning("%s: its words are numbers; give their list with --symbols words.txt", path)
    return records


def read_symbols(path: Path) -> dict[str, str]:
    symbols = {}
    for number, line in enumerate(read_lines(path), start=1):
        if len(fields := line.split()) == 2 and fields[1].isdecimal():
            symbols[fields[1]] = fields[0]
        elif fields:
            raise InputError(f"{path}: line {number}: expected a word and its number")
    return symbols


def prune(record: Record, beam: float) -> Record:
    if isinstance(record, Lattice):
        return pruned(record, beam)
    least = math.exp(-beam)
    slots = (
        Slot(tuple(a for a in s.arcs if a.posterior >= least * s.arcs[0].posterior), s.start, s.end)
        for s in record.slots
    )
    return ConfusionNetwork(tuple(slots))


def written(record: Record, format_name: str, name: str) -> Iterator[str]:
    if format_name in _LATTICE_WRITERS:
        lattice = record if isinstance(record, Lattice) else lattice_of(record)
        return _LATTICE_WRITERS[format_name](lattice, name)
    network = record.to_network() if isinstance(record, Lattice) else record
    return _NETWORK_WRITERS[format_name](network, name)
