"""The steps without a lemma. Each takes a region that is not empty."""

from __future__ import annotations

from fractions import Fraction

from .errors import prove, require
from .exact import INF, ZERO, ceil, constant, floor, gcd, is_finite, variable
from .infimum import Box, interval_bound
from .model import LOWER, UPPER, approached_end, factor_at
from .region import Region


def ends(region: Region, j: int) -> None:
    require(j not in region.facts.constrained, "the variable is constrained")
    require(region.is_bounded(j), "the range is infinite")
    require(region.model.f[j, j] <= 0, "f is not concave along the variable")
    region.ends |= {j}


def mirror(region: Region, j: int) -> Fraction:
    """Returns what it adds to the charge."""
    variables = range(region.model.variables)
    require(not region.facts.constrained, "a variable is constrained")
    require(all(map(region.is_bounded, variables)), "a range is infinite")
    require(region.is_two_valued(j), "the variable is not two-valued")
    f = region.model.f.substitute(Box(region).forms)
    region.fix(j, region.ranges[j][LOWER])
    return 2 * sum((abs(f[(i,)]) for i in variables), ZERO)


def monotone(region: Region, side: int, value: Fraction, version: int) -> None:
    part = region.part_beyond(side, value)
    if part.is_empty():
        return
    model, (i, end) = region.model, divmod(side, 2)
    region.move(side, value)
    require(not region.is_empty(), "the value is outside the range")
    require(i not in region.facts.in_quadric, "the variable is in a quadric")
    nonzero = value >= 0 if end == UPPER else value <= 0
    require(i not in region.facts.in_pair or (version >= 4 and nonzero), "it is in a pair")

    e = Fraction(region.side(side))
    slope = model.f.cofactor(i) + (variable(i) + constant(e)) * model.f[i, i]
    require((slope if end == UPPER else -slope).least(part.ranges) >= 0, "f may get worse")

    moved = list(region.ranges)
    moved[i] = e, e
    for q in range(model.variables, model.quantities):
        form = region.facts.forms[q]
        if form[(i,)]:
            is_count = model.has_count and q == model.quantities - 1
            approached = approached_end(form[(i,)], rises=end == LOWER)
            limit = (region.ranges if is_count else region.facts.sides)[q][approached]
            holds = not is_finite(limit) or factor_at(form, approached, limit).least(moved) >= 0
            require(holds, "the move may violate a row")


def round_side(region: Region, side: int, value: Fraction) -> None:
    form, limit = region.facts.forms[side // 2], region.side(side)
    require(is_finite(limit), "the side is infinite")
    require(form.terms and form.variables() <= region.model.integers, "the row is not of integers")
    g = gcd(form.terms.values())
    kept = value >= floor(limit, g) if side % 2 == UPPER else value <= ceil(limit, g)
    require(kept, "the side moves past a value that the row can take")
    region.move(side, value)


def zero(region: Region, a: int, b: int) -> None:
    require(region.facts.is_pair(a, b), "the variables are not a pair")
    require(region.excludes_zero(b), "the partner can be 0")
    region.fix(a, ZERO)


def interval(region: Region, side: int, row_side: int, value: Fraction) -> Region:
    """Returns the part beyond the value, with its bound, to be closed."""
    model, part = region.model, region.part_beyond(side, value)
    if part.is_empty():
        return part
    if row_side == -1:
        part.raise_bound(interval_bound(model.f, part, side // 2))
    else:
        require(row_side >= 2 * model.variables, "this is not the side of a row")
        prove(interval_bound(-model.factor(row_side), part, side // 2) > 0, "the row may hold")
        part.raise_bound(INF)
    region.move(side, value)
    return part


def has_no_point(region: Region) -> bool:
    """What `leaf` sees by itself."""
    return any(row.cannot_hold(region.ranges) for row in region.rows()) or any(
        all(map(region.excludes_zero, pair)) for pair in region.facts.pairs
    )
