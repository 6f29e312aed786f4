"""Detection and reliability plots as SVG."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from itertools import cycle
from statistics import NormalDist

import numpy as np

from s2tt._base.text.words import printable
from s2tt._lab.evaluation.detection import Values, error_curve, reliability

Systems = Mapping[str, tuple[Values, Values]]
"""By name, the scores of words and whether each is right."""

_Point = tuple[float, float]
_SIDE, _LEFT, _TOP, _LINE = 400, 64, 16, 20
_COLOURS = ("#0b5cc4", "#b35900", "#157a3d", "#8a3ab9", "#b3261e")
_DET_TICKS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.9)
_MOST_POINTS = 400


def det_plot(systems: Systems) -> str:
    """On normal deviate axes. The diagonal crosses each curve at its equal error rate."""
    low, high = (NormalDist().inv_cdf(_DET_TICKS[end]) for end in (0, -1))
    curves = {}
    for name, (scores, right) in systems.items():
        _, rejected, accepted = error_curve(scores, right)
        points = np.column_stack([rejected, accepted])
        points = points[((points >= _DET_TICKS[0]) & (points <= _DET_TICKS[-1])).all(axis=1)]
        curves[name] = points[:: len(points) // _MOST_POINTS + 1].tolist()

    def place(share: float) -> float:
        return (NormalDist().inv_cdf(share) - low) / (high - low)

    return _draw(curves, place, _DET_TICKS, ("Right words flagged", "Wrong words passed"), {})


def reliability_plot(systems: Systems) -> str:
    """Calibrated scores lie on the diagonal. A dot's area shows its share of the words."""
    bins = {name: reliability(*values) for name, values in systems.items()}
    curves = {name: [(said, found) for said, found, _ in rows] for name, rows in bins.items()}
    sizes = {name: [row[2] / len(systems[name][0]) for row in rows] for name, rows in bins.items()}
    return _draw(curves, float, [n / 5 for n in range(6)], ("Score", "Right"), sizes)


def _draw(
    curves: Mapping[str, Sequence[_Point]],
    place: Callable[[float], float],
    ticks: Iterable[float],
    titles: tuple[str, str],
    sizes: Mapping[str, Sequence[float]],
) -> str:
    def at(x: float, y: float) -> _Point:
        return round(_LEFT + _SIDE * place(x), 1), round(_TOP + _SIDE * (1 - place(y)), 1)

    bottom = _TOP + _SIDE
    parts = [
        f'<path d="M{_LEFT} {bottom}l{_SIDE} {-_SIDE}" stroke="#888" stroke-dasharray="4"/>',
        f'<text x="{_LEFT + _SIDE / 2}" y="{bottom + 40}">{titles[0]}</text>',
        f'<text transform="translate(18 {_TOP + _SIDE / 2}) rotate(-90)">{titles[1]}</text>',
    ]
    for tick in ticks:
        x, y = at(tick, tick)
        parts += [
            f'<path d="M{x} {_TOP}v{_SIDE}M{_LEFT} {y}h{_SIDE}" stroke="#ddd"/>',
            f'<text x="{x}" y="{bottom + 18}">{tick:.0%}</text>',
            f'<text x="{_LEFT - 6}" y="{y + 4}" text-anchor="end">{tick:.0%}</text>',
        ]
    for row, ((name, points), colour) in enumerate(zip(curves.items(), cycle(_COLOURS))):
        placed = [at(*point) for point in points]
        line = " ".join(f"{x},{y}" for x, y in placed)
        parts += [
            f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>',
            f'<text x="{_LEFT}" y="{bottom + 64 + _LINE * row}" text-anchor="start" '
            f'fill="{colour}">{escape(printable(name))}</text>',
            *(
                f'<circle cx="{x}" cy="{y}" r="{2 + 14 * size**0.5:.1f}" fill="{colour}"/>'
                for (x, y), size in zip(placed, sizes.get(name, ()), strict=False)
            ),
        ]
    size = f'width="{_LEFT + _SIDE + 28}" height="{bottom + 60 + _LINE * len(curves)}"'
    font = 'font-family="sans-serif" font-size="13" text-anchor="middle"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>'
    return "\n".join(
        [opening, '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>\n"]
    )
