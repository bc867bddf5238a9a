"""The open nodes, the place of each line in a visit, and the steps that use a lemma.

The invariant: the infimum of f plus `charge` is at least the smaller of `closed` and the infimum of
f over the open regions. These are `open`, and the regions of the visit.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from . import shortcuts
from .components import Components
from .enclosure import Notes
from .enumeration import Lattice, exhaust
from .errors import RejectedError, prove, require
from .exact import INF, ZERO, Extended, floor
from .infimum import interval_bound
from .lemma import Lemma, Terms
from .model import LOWER, UPPER, Facts, Model, factor_at
from .region import Region
from .symmetry import Symmetries
from .syntax import Line, Lines, Place

KEEP_SYMMETRIES = {"swap", "symmetry", "orbits", "lemma", "bound", "exclude", "detach"}
END_LEMMA = {"lemma", "suppose", "mirror", "lattice"}
# In an empty region, these steps have no condition and no effect.
NEED_POINTS = {"enclose", "ends", "monotone", "mirror", "round", "zero", "interval", "termwise"}
NEED_POINTS |= {"swap", "symmetry", "orbits"}


class Tree:
    def __init__(self, model: Model, lines: Lines, read_proof: Callable[[Model], Extended]) -> None:
        self.model = model
        self.lines = lines
        self.read_proof = read_proof
        self.open = {0: Region(Facts(model))}
        self.closed: Extended = INF
        self.charge = ZERO
        self.nodes = 0
        self.visit: Visit | None = None

    @property
    def place(self) -> Place:
        return self.visit.place if self.visit else Place.BETWEEN_VISITS

    def is_finished(self) -> bool:
        return not self.open and not self.visit

    def step(self, line: Line) -> None:
        fields = line.fields(self.model)
        if self.visit:
            self.visit.step(line, fields)
            return
        require(line.keyword == "node", "the line cannot stand here")
        require(fields[0] in self.open, "the node is not open")
        self.visit = Visit(self, self.open.pop(fields[0]), is_first=self.nodes == 0)
        self.nodes += 1

    def add(self, name: int, region: Region) -> None:
        require(name not in self.open, "a child has the name of an open node")
        self.open[name] = region

    def close(self, part: Region) -> None:
        self.closed = min(self.closed, part.bound)


class Visit:
    def __init__(self, tree: Tree, region: Region, is_first: bool) -> None:
        self.tree = tree
        self.region = region  # in a supposition, the part
        self.set_aside: Region | None = None
        self.place = Place.VISIT
        self.has_no_relatives = is_first  # no other region has been opened
        self.stated: Lemma | None = None
        self.has_lemma = False  # also in an empty region, where none is formed
        self.notes = Notes()
        self.symmetries: Symmetries | None = None
        self.block: Terms | Lattice | Components | None = None  # what takes the place's lines

    def step(self, line: Line, fields: list[Any]) -> None:
        starts_here = line.place == Place.SUPPOSITION or line.keyword == "take"
        allowed = line.place == self.place or (self.place == Place.VISIT and starts_here)
        require(allowed, "the line cannot stand here")
        in_lemma = line.place == Place.LEMMA and line.keyword != "exhaust"
        if not in_lemma and line.keyword not in KEEP_SYMMETRIES:
            self.symmetries = None
        if line.keyword in END_LEMMA or line.place == Place.COMPONENTS:
            self.has_lemma = False
        if line.place == Place.LEMMA:
            self._in_lemma(line, fields)
        elif line.place == Place.ENUMERATION:
            self._in_block(line, fields, last="enumerate")
        elif line.place == Place.COMPONENTS:
            self._in_components(line, fields)
        elif not (self.region.is_empty() and line.keyword in NEED_POINTS):
            line.carry_out(self, fields)

    def _in_block(self, line: Line, fields: list[Any], last: str) -> None:
        if not self.region.is_empty():
            line.carry_out(self.block, fields)
        if line.keyword == last:
            self.place = Place.VISIT

    def _in_components(self, line: Line, fields: list[Any]) -> None:
        if self.place == Place.VISIT:
            self.place = Place.COMPONENTS
            self.block = Components(self.region, self.tree.read_proof)
        if self.region.is_empty() and line.keyword in ("component", "settle"):
            self.tree.lines.skip_proof()
        self._in_block(line, fields, last="combine")

    def _in_lemma(self, line: Line, fields: list[Any]) -> None:
        terms = self.block if isinstance(self.block, Terms) else None
        if line.keyword == "exhaust":
            require(not self.set_aside, "it cannot stand in a supposition")
            self.place = Place.VISIT
            if terms:
                exhaust(terms, *fields)
        elif line.keyword in ("level", "plain", "factored"):
            self.place = Place.SUPPOSITION if self.set_aside else Place.VISIT
            self.stated = Lemma(terms, line.keyword, *fields) if terms else None
            self.has_lemma = True
        elif terms:
            line.carry_out(terms, fields)

    def _lemma_to_use(self) -> Lemma | None:
        """None in an empty region."""
        require(self.has_lemma, "the step needs a lemma")
        return None if self.region.is_empty() else self.stated

    # Lemmas

    def lemma(self, weight: Fraction) -> None:
        require(weight >= 0, "the weight is negative")
        self.block = None if self.region.is_empty() else Terms(self.region, weight)
        self.place = Place.LEMMA

    def bound(self) -> None:
        if lemma := self._lemma_to_use():
            self.region.raise_bound(lemma.proves(enough=lemma.hint))
            prove(lemma.weight > 0 or self.region.is_empty(), "the lemma may leave a point")
        if self.set_aside:
            self.tree.close(self.region)
            self.region, self.set_aside = self.set_aside, None
            self.place, self.has_lemma = Place.VISIT, False

    def exclude(self, side: int, value: Fraction) -> None:
        region, q = self.region, side // 2
        if not (lemma := self._lemma_to_use()):
            return
        if q >= region.model.variables:
            G = factor_at(region.facts.forms[q], side % 2, value)
            least = (G + lemma.affine_form()).least(region.ranges)
            require(least >= 0, "the lemma does not bound the row")
        elif not (part := region.part_beyond(side, value)).is_empty():
            part.raise_bound(lemma.proves(lemma.box.part(q, part, value), self.tree.closed))
            prove(lemma.weight > 0 or part.is_empty(), "the lemma may leave a point")
            self.tree.close(part)
        region.move(side, value)

    def suppose(self, side: int, value: Fraction) -> None:
        self.set_aside, self.region = self.region, self.region.part_beyond(side, value)
        self.set_aside.move(side, value)
        self.place = Place.SUPPOSITION

    def reach(self, side: int) -> None:
        if lemma := self._lemma_to_use():
            self.notes.reach(lemma, side)

    def enclose(self, radius: Fraction) -> None:
        self.notes.enclose(self.region, radius)
        self.notes = Notes()

    # The tree

    def _end(self, name: int, *children: Region) -> None:
        for offset, child in enumerate(children):
            self.tree.add(name + offset, child)
        self.tree.visit = None

    def leaf(self) -> None:
        if not self.region.is_empty() and not shortcuts.has_no_point(self.region):
            self.tree.close(self.region)
        self.tree.visit = None

    def defer(self, name: int) -> None:
        self._end(name, self.region)

    def split(self, name: int, j: int, value: Fraction) -> None:
        beyond = self.region.part_beyond(2 * j + UPPER, value)
        self.region.move(2 * j + UPPER, value)
        self._end(name, self.region, beyond)

    def split_pair(self, name: int, a: int, b: int) -> None:
        require(self.region.facts.is_pair(a, b), "the variables are not a pair")
        first, second = self.region, self.region.copy()
        first.fix(a, ZERO)
        second.fix(b, ZERO)
        self._end(name, first, second)

    def split_count(self, name: int, value: Fraction) -> None:
        require(self.region.model.has_count, "there is no count")
        count = self.region.model.quantities - 1
        first, second = self.region, self.region.copy()
        first.move(2 * count + UPPER, floor(value))
        second.move(2 * count + LOWER, floor(value + 1))
        self._end(name, first, second)

    def detach(self, name: int, side: int, value: Fraction) -> None:
        self.tree.add(name, self.region.part_beyond(side, value))
        self.region.move(side, value)
        self.has_no_relatives = False

    # Steps without a lemma

    def ends(self, j: int) -> None:
        require(self.has_no_relatives, "it must stand in the first visit, before any child")
        shortcuts.ends(self.region, j)

    def mirror(self, j: int) -> None:
        require(self.has_no_relatives, "it must stand in the first visit, before any child")
        self.tree.charge += shortcuts.mirror(self.region, j)

    def monotone(self, side: int, value: Fraction) -> None:
        shortcuts.monotone(self.region, side, value, self.tree.lines.version)

    def round(self, side: int, value: Fraction) -> None:
        shortcuts.round_side(self.region, side, value)

    def zero(self, a: int, b: int) -> None:
        shortcuts.zero(self.region, a, b)

    def interval(self, side: int, row_side: int, value: Fraction) -> None:
        self.tree.close(shortcuts.interval(self.region, side, row_side, value))

    def termwise(self) -> None:
        self.region.raise_bound(interval_bound(self.region.model.f, self.region, 0))

    def lattice(self) -> None:
        self.block = None if self.region.is_empty() else Lattice(self.region)
        self.place = Place.ENUMERATION

    def swap(self, a: int, b: int) -> None:
        self.symmetries = self.symmetries or Symmetries(self.region)
        self.symmetries.swap(a, b)

    def symmetry(self) -> None:
        self.symmetries = self.symmetries or Symmetries(self.region)
        self.symmetries.symmetry()

    def orbits(self) -> None:
        if not self.symmetries:
            raise RejectedError("no swap or symmetry has come before")
        self.symmetries.orbits()
