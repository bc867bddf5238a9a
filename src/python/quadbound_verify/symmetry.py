"""The permutation that `swap` builds, and the symmetries that have been stated."""

from __future__ import annotations

from .errors import require
from .model import LOWER, UPPER
from .region import Region


class Symmetries:
    def __init__(self, region: Region) -> None:
        self.region = region
        self.image = {q: q for q in range(region.model.quantities)}
        self.orbit = {j: {j} for j in range(region.model.variables)}

    def swap(self, a: int, b: int) -> None:
        variables = self.region.model.variables
        require((a < variables) == (b < variables), "a variable cannot be swapped with a row")
        self.image[a], self.image[b] = self.image[b], self.image[a]

    def symmetry(self) -> None:
        region, model, image = self.region, self.region.model, self.image

        def kind(j: int) -> object:
            return region.ranges[j], j in model.integers, j in region.ends

        for j in range(model.variables):
            require(kind(j) == kind(image[j]), "a variable and its image differ")
        for a, b in region.facts.pairs:
            require(region.facts.is_pair(image[a], image[b]), "the image of a pair is no pair")
        for q, row in enumerate(model.rows, model.variables):
            other = model.rows[image[q] - model.variables]
            alike = row.sum.rename(image).terms == other.sum.terms and row.sides == other.sides
            require(alike, "a row differs from its image")
        require(model.f.rename(image).terms == model.f.terms, "the objective changes")
        for j in range(model.variables):
            joined = self.orbit[j] | self.orbit[image[j]]
            self.orbit.update(dict.fromkeys(joined, joined))
        self.image = {q: q for q in image}

    def orbits(self) -> None:
        ranges = list(self.region.ranges)
        for j, orbit in self.orbit.items():
            self.region.move(2 * j + LOWER, max(ranges[i][LOWER] for i in orbit))
            self.region.move(2 * j + UPPER, min(ranges[i][UPPER] for i in orbit))
