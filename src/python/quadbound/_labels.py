"""Aligns pandas objects by label. It never imports pandas: whoever passes one already has."""

from __future__ import annotations

import numbers
import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

# ruff: noqa: ANN401


def is_pandas(value: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def refuse_repeats(name: str, labels: Iterable[Hashable]) -> None:
    for label, count in Counter(labels).items():
        if count > 1:
            raise ValueError(f"{name} has the label {label!r} {count} times")


class Axis:
    """The labels of a problem's variables, or of a matrix's rows, in their order.

    The argument `source` states that order, and arguments without labels follow it. Where none
    does, the first labelled argument lends its labels. The others must then have the same order,
    or nothing would tell which of them the unlabelled arguments follow.
    """

    def __init__(self, source: str = "", labels: Iterable[Hashable] | None = None) -> None:
        self.source = source
        self.labels = None if labels is None else list(labels)
        self.is_stated = labels is not None

    @classmethod
    def of_rows(cls, name: str, matrix: Any) -> Axis:
        return (
            cls(f"the index of {name}", matrix.index) if is_pandas(matrix, "DataFrame") else cls()
        )

    @classmethod
    def of_variables(cls, name: str, matrix: Any, names: Iterable[Hashable] | None = None) -> Axis:
        if isinstance(names, (str, bytes)) or not (names is None or isinstance(names, Iterable)):
            raise TypeError(f"names must be a list of labels, not {type(names).__name__}")
        axis = cls.of_rows(name, matrix) if names is None else cls("names", names)
        refuse_repeats(axis.source, axis.labels or ())
        return axis

    def order(self, name: str, index: Iterable[Hashable]) -> Sequence[int] | slice:
        """The place in `index` of each of this axis's labels."""
        found = list(index)
        if found == self.labels:
            return slice(None)
        refuse_repeats(name, found)
        if self.labels is None:
            self.source, self.labels = name, found
            return slice(None)
        refuse_repeats(self.source, self.labels)
        places, known = {label: place for place, label in enumerate(found)}, set(self.labels)
        for label in found:
            if label not in known:
                raise ValueError(f"{name} has the label {label!r}, which is not in {self.source}")
        for label in self.labels:
            if label not in places:
                raise ValueError(f"{name} lacks the label {label!r}, which is in {self.source}")
        if not self.is_stated:
            raise ValueError(
                f"{name} and {self.source} have their labels in different orders, and the "
                "quadratic matrix has none; pass it as a DataFrame, or use one order"
            )
        return [places[label] for label in self.labels]

    def columns(self, name: str, value: Any) -> Any:
        """Aligns a row, or each row of a matrix."""
        if is_pandas(value, "DataFrame"):
            return value.iloc[:, self.order(f"the header of {name}", value.columns)]
        if is_pandas(value, "Series"):
            return value.iloc[self.order(name, value.index)]
        if isinstance(value, (list, tuple)) and any(is_pandas(row, "Series") for row in value):
            return [self.columns(f"{name}[{k}]", row) for k, row in enumerate(value)]
        return value

    def rows(self, name: str, value: Any) -> Any:
        if is_pandas(value, "DataFrame"):
            return value.iloc[self.order(f"the index of {name}", value.index)]
        return value

    def square(self, name: str, value: Any) -> Any:
        return self.columns(name, self.rows(name, value))

    def vector(self, name: str, value: Any) -> Any:
        """A vector may also be a DataFrame of one column."""
        if is_pandas(value, "DataFrame") and value.shape[1] == 1:
            return self.rows(name, value)
        return self.columns(name, value)

    def indices(self, name: str, members: Any) -> Any:
        """Turns labels into indices. Numbers already are indices, unless a label is a number."""
        if self.labels is None or isinstance(members, str) or not isinstance(members, Iterable):
            return members
        members = list(members)
        if all(isinstance(member, numbers.Real) for member in members) and not self.has_numbers:
            return members
        for member in members:
            if not isinstance(member, Hashable) or member not in self.places:
                raise ValueError(f"{name} has the label {member!r}, which is not in {self.source}")
        return [self.places[member] for member in members]

    @cached_property
    def places(self) -> dict[Hashable, int]:
        return {label: place for place, label in enumerate(self.labels or ())}

    @cached_property
    def has_numbers(self) -> bool:
        return any(isinstance(label, numbers.Real) for label in self.places)
