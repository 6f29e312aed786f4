"""Delay against quality, as `live.clause_s` moves. It draws docs/curve.svg."""

import argparse

import numpy as np

from benchmarks import corpora
from benchmarks.headline import LIVE_FLAGS, LOGS, delays, logs_in, record, score, texts
from benchmarks.report import print_machine, print_table
from benchmarks.talks import SETS

_LEFT, _TOP, _WIDTH, _HEIGHT = 56, 16, 440, 220


def point(clause_s: float) -> tuple[float, float, float, float]:
    """The setting, a word's mean delay, chrF, and the finals' 95th percentile."""
    talks, folder = SETS["talks"](), LOGS / f"clause-{clause_s:g}"
    record(talks, [*LIVE_FLAGS, f"--set=live.clause_s={clause_s}"], "de", folder)
    logs = logs_in(folder, talks)
    written = texts([[segment for _, segment in log.finals] for log in logs])[1]
    chrf = score("chrF", written, [[s.references["de"] for s in t.sentences] for t in talks])
    words, finals = delays(logs, talks)
    return clause_s, np.mean(words), float(chrf), np.percentile(finals, 95)


def plot(points: list[tuple[float, float, float, float]]) -> str:
    _, waits, scores, _ = zip(*points, strict=True)
    xs, ys = (range(int(min(v) - 0.2), int(max(v) + 0.4) + 2) for v in (waits, scores))
    bottom = _TOP + _HEIGHT

    def at(delay: float, chrf: float) -> tuple[int, int]:
        x = np.interp(delay, (xs[0], xs[-1]), (_LEFT, _LEFT + _WIDTH))
        return round(x), round(np.interp(chrf, (ys[0], ys[-1]), (bottom, _TOP)))

    parts = [
        f'<text x="{_LEFT + _WIDTH / 2}" y="{bottom + 40}">Mean delay of a word, s</text>',
        f'<text transform="translate(16 {_TOP + _HEIGHT / 2}) rotate(-90)">chrF</text>',
    ]
    for tick in xs:
        x, _ = at(tick, 0)
        parts += [f'<path d="M{x} {_TOP}v{_HEIGHT}" stroke="#ddd"/>']
        parts += [f'<text x="{x}" y="{bottom + 18}">{tick}</text>']
    for tick in ys:
        _, y = at(0, tick)
        parts += [f'<path d="M{_LEFT} {y}h{_WIDTH}" stroke="#ddd"/>']
        parts += [f'<text x="{_LEFT - 16}" y="{y + 4}">{tick}</text>']
    placed = [at(delay, chrf) for _, delay, chrf, _ in points]
    line = " ".join(f"{x},{y}" for x, y in placed)
    parts += [f'<polyline points="{line}" fill="none" stroke="#0b5cc4" stroke-width="2"/>']
    for (x, y), (setting, *_) in zip(placed, points, strict=True):
        parts += [f'<circle cx="{x}" cy="{y}" r="4" fill="#0b5cc4"/>']
        parts += [f'<text x="{x}" y="{y - 10}" fill="#0b5cc4">{setting:g}</text>']
    size = f'width="{_LEFT + _WIDTH + 24}" height="{bottom + 52}"'
    font = 'font-family="sans-serif" font-size="13" text-anchor="middle"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>'
    return "\n".join(
        [opening, '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>\n"]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", type=float, nargs="*", default=[1, 2.5, 30])
    print_machine()
    points = list(map(point, parser.parse_args().settings))
    (corpora.ROOT / "docs/curve.svg").write_text(plot(points), "utf-8")
    header = ["`live.clause_s`", "A word, mean, s", "chrF", "Finals, 95th percentile, s"]
    print_table(header, ([f"{value:.1f}" for value in own] for own in points))


if __name__ == "__main__":
    main()
