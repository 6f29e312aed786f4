"""Splits a chained Ogg file into its links, as FFmpeg stops where the format changes."""

from collections.abc import Iterator

from s2tt._io.audio.feeds import Lookahead

CAPTURE = b"OggS\0"
_HEADER = 27
_FIRST_PAGE, _LAST_PAGE = 2, 4


class OggLink:
    def __init__(self, source: Lookahead) -> None:
        self._source = source
        self.is_cut = False
        """Whether the link ends in the middle of a page, or in what is no page."""

    def chunks(self) -> Iterator[bytes]:
        source, has_begun, has_ended = self._source, False, False
        while header := source.peek(_HEADER):
            if len(header) < _HEADER or not header.startswith(CAPTURE):
                self.is_cut = not has_ended
                yield self._take_until_page(len(source.arrived(_HEADER)))
                continue
            flags = header[len(CAPTURE)]
            if flags & _FIRST_PAGE and has_begun:
                return
            has_begun, has_ended = has_begun or not flags & _FIRST_PAGE, bool(flags & _LAST_PAGE)
            size = _HEADER + header[-1] + sum(source.peek(header[-1], _HEADER))
            page = self._take_until_page(size)
            self.is_cut = len(page) < size
            yield page

    def _take_until_page(self, most: int) -> bytes:
        """A page that was cut short claims bytes of the next, so that is searched for."""
        data = self._source.peek(most + len(CAPTURE) - 1)
        found = data.find(CAPTURE, 1)
        return self._source.take(found if found > 0 else most)
