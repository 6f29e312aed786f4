"""A confusion network as an SVG picture: one arc a word, as thick as it is likely."""

from collections.abc import Iterator
from html import escape

from s2tt._base.text.words import printable
from s2tt._values.network import ConfusionNetwork

_MOST_ARCS = 5
_ROW, _LETTER, _MARGIN, _BEND = 34, 8.5, 24, 26
_PAGE_WIDTH = 1100


def write_svg(network: ConfusionNetwork, name: str) -> Iterator[str]:
    drawn, x, y, depth, widest = [], float(_MARGIN), _MARGIN + 14, 0, 0.0
    for slot in network.slots:
        arcs = slot.arcs[:_MOST_ARCS]
        if not arcs[0].word and arcs[0].posterior > 0.995:
            continue
        width = _LETTER * (max(len(arc.word) for arc in arcs) + 5) + 2 * _BEND
        if x + width > _PAGE_WIDTH and x > _MARGIN:
            x, y, depth = _MARGIN, y + depth + 2 * _ROW, 0
        for rank, arc in enumerate(arcs):
            drop, colour = rank * _ROW, "#a34e00" if rank else "#1c2128"
            drawn += [
                f'<path d="M{x} {y}q0 {drop} {_BEND} {drop}h{width - 2 * _BEND}q{_BEND} 0 {_BEND} '
                f'{-drop}" fill="none" stroke="{colour}" '
                f'stroke-width="{0.5 + 3 * arc.posterior:.2f}"/>',
                f'<text x="{x + width / 2}" y="{y + drop - 7}" fill="{colour}">'
                f"{escape(printable(arc.word)) or 'ε'} "
                f'<tspan font-size="11">{arc.posterior:.0%}</tspan></text>',
            ]
        drawn += [f'<circle cx="{node}" cy="{y}" r="5"/>' for node in (x, x + width)]
        x, depth = x + width, max(depth, (len(arcs) - 1) * _ROW)
        widest = max(widest, x)
    size = f'width="{widest + _MARGIN}" height="{y + depth + _MARGIN}"'
    font = 'font-family="sans-serif" font-size="15" text-anchor="middle"'
    yield f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>'
    yield f'<title>{escape(name)}</title><rect width="100%" height="100%" fill="#fff"/>'
    yield from (*drawn, "</svg>")
