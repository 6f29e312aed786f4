"""The one place where users' text files are read, however they were saved."""

import codecs
import gzip
import logging
import unicodedata
import zlib
from pathlib import Path

from s2tt._base.errors import InputError, describe_error

log = logging.getLogger(__name__)

LARGEST_FILE = 2**30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 65_536
_WESTERN_MARKS = "\u00a0«»‘’“”„–—…€£°§©®·•"
_WESTERN_LETTERS = ("àâçéèêëîïôœùûü", "äöüßé", "áéíñóúü¿¡", "áàâãçéêíóôõúºª", "àèéìòù", "åäæéöø")


def read_text(path: Path, max_bytes: int = LARGEST_FILE) -> str:
    """The text of a file, gzipped or not, in NFC and with LF line ends."""
    data = _read_bytes(path, max_bytes)
    encoding = _encoding_of(data, path)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"{path}: line {line} is not valid {encoding.upper()}") from error
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    # A lone CR ends a line only in a file without LF: corpora hold stray ones inside lines.
    text = text.replace("\r\n", "\n").replace("\r", " " if "\n" in text else "\n")
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").removesuffix("\x1a"))


def read_lines(path: Path) -> list[str]:
    """The lines of `read_text(path)`, without their line ends."""
    lines = read_text(path).split("\n")
    return lines if lines[-1] else lines[:-1]


def without_blank_end(lines: list[str]) -> list[str]:
    """Drop trailing blank lines, which text editors often add."""
    return lines[: next((n for n in range(len(lines), 0, -1) if lines[n - 1].strip()), 0)]


def _read_bytes(path: Path, max_bytes: int) -> bytes:
    too_large = InputError(f"{path}: larger than the limit of {max_bytes // 10**6} MB")
    try:
        is_pipe = str(path) == "-"
        if not is_pipe and path.stat().st_size > max_bytes:
            raise too_large
        with open(0 if is_pipe else path, "rb", closefd=not is_pipe) as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            data = bytearray()
            while block := stream.read(2**20):
                data += block
                if len(data) > max_bytes:
                    raise too_large
            return bytes(data)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the gzip data is cut off or damaged") from error
    except OSError as error:
        raise InputError(f"{path}: {describe_error(error).lower()}") from error


def _encoding_of(data: bytes, path: Path) -> str:
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return marked
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 20 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        around = data[max(0, error.start - _SAMPLE) : error.start + _SAMPLE]
        lenient = around.decode(errors="replace")
        damaged = lenient.count("\ufffd")
        # Mostly valid multi-byte sequences mean damaged UTF-8, so no code page is tried then.
        if b"\0" not in around and sum(not char.isascii() for char in lenient) < 2 * damaged:
            return _code_page(around, path)
    return "utf-8"


def _code_page(sample: bytes, path: Path) -> str:
    from charset_normalizer import from_bytes

    pages = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
    best = (
        None
        if _is_western(sample)
        else from_bytes(sample, cp_isolation=[*pages, "koi8_r", "mac_roman"]).best()
    )
    encoding = best.encoding if best else "cp1252"
    log.warning("%s is not UTF-8 and is read as %s; if wrong, save it as UTF-8", path, encoding)
    return encoding


def _is_western(sample: bytes) -> bool:
    """Whether the sample, read as cp1252, fits the alphabet of one Western language.

    This is tried first, because statistical detection fails on short texts.
    """
    text = sample.decode("cp1252", "replace").lower()
    special = [char for char in text if not char.isascii() and char not in _WESTERN_MARKS]
    fitting = max(sum(char in letters for char in special) for letters in _WESTERN_LETTERS)
    return fitting >= 0.95 * len(special) and len(special) <= sum(map(str.isalpha, text)) / 2
