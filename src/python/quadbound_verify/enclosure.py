"""The notes of `reach`, and `enclose`."""

from __future__ import annotations

from fractions import Fraction

from .errors import require
from .exact import INF, ZERO, Extended
from .lemma import Lemma
from .model import LOWER, UPPER
from .region import Region


class Notes:
    def __init__(self) -> None:
        self.noted: set[int] = set()
        self.needed: set[int] = set()
        self.radius: Extended = -INF  # the largest

    def reach(self, lemma: Lemma, side: int) -> None:
        L, box = lemma.affine_form(), lemma.region
        c, gain = L[()], ZERO
        for j in L.variables():
            s = L[(j,)]
            least_side = 2 * j + (LOWER if s > 0 else UPPER)
            end = box.side(least_side)
            if least_side ^ 1 == side and not box.is_bounded(j):
                gain += abs(s)
            elif isinstance(end, Fraction):
                c += s * end
            else:
                gain -= abs(s)
                self.needed.add(least_side)
        self.noted.add(side)
        self.radius = max(self.radius, -c / gain if gain > 0 else INF)

    def enclose(self, region: Region, radius: Fraction) -> None:
        def limit(side: int) -> Fraction:
            return radius if side % 2 == UPPER else -radius

        require(self.radius <= radius, "a radius exceeds this value")
        for side in self.needed - self.noted:
            require(region.drops_nothing(side, limit(side)), "a needed side is not enclosed")
        for side in self.noted:
            region.move(side, limit(side))
