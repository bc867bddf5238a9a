"""Dolan and Moré's performance profile, as a plain SVG."""

from __future__ import annotations

import math
from html import escape

from benchmark.summary import Timing

LEAST_SECONDS = 0.01  # shorter times are noise, and count as this
WIDTH, HEIGHT = 720, 420
LEFT, RIGHT, TOP, BOTTOM = 64, 696, 64, 364  # the edges of the plot
# Told apart without colour vision too, and in print.
STROKES = ['stroke="#0072b2"', 'stroke="#d55e00" stroke-dasharray="8 4"']
STROKES += ['stroke="#009e73" stroke-dasharray="2 3"']
LEGEND_STEP = 212


def ratios(table: list[dict[str, Timing]], solver: str) -> list[float]:
    """The solver's time over the best one, for each file that it has solved, in order."""
    return sorted(
        max(row[solver].seconds, LEAST_SECONDS)
        / max(min(timing.seconds for timing in row.values() if timing.solved), LEAST_SECONDS)
        for row in table
        if row[solver].solved
    )


def across(ratio: float, decades: int) -> float:
    return LEFT + (RIGHT - LEFT) * math.log10(ratio) / decades


def down(share: float) -> float:
    return BOTTOM - (BOTTOM - TOP) * share


def text(x: float, y: float, words: str, anchor: str = "middle", extra: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{extra}>{escape(words)}</text>'


def axes(decades: int) -> list[str]:
    parts = []
    for percent in range(0, 101, 20):
        y = down(percent / 100)
        parts.append(f'<path d="M{LEFT} {y:.1f}H{RIGHT}" stroke="#ddd"/>')
        parts.append(text(LEFT - 8, y + 4, f"{percent}%", "end"))
    for decade in range(decades + 1):
        x = across(10**decade, decades)
        parts.append(f'<path d="M{x:.1f} {TOP}V{BOTTOM}" stroke="#ddd"/>')
        parts.append(text(x, BOTTOM + 20, f"{10**decade:,}"))
    return [*parts, text((LEFT + RIGHT) / 2, BOTTOM + 44, "Time, as a multiple of the best time")]


def staircase(steps: list[float], files: int, decades: int) -> str:
    at_once = steps.count(1)
    path = f"M{LEFT} {down(at_once / files):.1f}"
    for count, ratio in enumerate(steps[at_once:], at_once + 1):
        path += f"H{across(ratio, decades):.1f}V{down(count / files):.1f}"
    return f"{path}H{RIGHT}"


def profile(table: list[dict[str, Timing]]) -> str:
    if not table:
        raise ValueError("a profile needs a file that all solvers have taken")
    curves = {solver: ratios(table, solver) for solver in table[0]}
    widest = max((steps[-1] for steps in curves.values() if steps), default=1)
    decades = math.floor(math.log10(widest)) + 1
    title = f"Share of {len(table)} files solved within a multiple of the best time"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        f'viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13" fill="#222">',
        f"<title>{title}</title>",
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        text(LEFT, 22, title, "start", ' font-size="15" font-weight="bold"'),
        *axes(decades),
    ]
    for place, (solver, steps) in enumerate(curves.items()):
        pen = f'fill="none" stroke-width="2.5" {STROKES[place % len(STROKES)]}'
        x = LEFT + place * LEGEND_STEP
        parts.append(f'<path class="curve" d="{staircase(steps, len(table), decades)}" {pen}/>')
        parts.append(f'<path d="M{x} 43h28" {pen}/>')
        parts.append(text(x + 36, 47, f"{solver}: {len(steps)} solved", "start"))
    return "\n".join([*parts, "</svg>\n"])
