"""Log records as single lines on standard error."""

import logging
import sys

from s2tt._base.text.words import printable


class _OneLine(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        level = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        erase_bar = "\r\x1b[K" if sys.stderr.isatty() and sys.stderr is sys.__stderr__ else ""
        return f"{erase_bar}s2tt: {level}{printable(record.message)}"


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time, because a live display puts its own stream in its place.
        print(self.format(record), file=sys.stderr, flush=True)


def log_to_standard_error(level: int) -> None:
    handler = _StandardError()
    handler.setFormatter(_OneLine())
    logging.basicConfig(handlers=[handler], level=logging.ERROR, force=True)
    for package in ("s2tt", "s2tt_plugins"):
        logging.getLogger(package).setLevel(level)
