"""Fills a qb_model from arrays."""

from __future__ import annotations

import itertools
import os
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Entries, Floats
from ._native import LINEAR, SENSES, TERM, Handle, call, library

Terms = NDArray[np.void]


def terms(first: ArrayLike, second: ArrayLike, coefficients: Floats) -> Terms:
    made = np.empty(len(coefficients), TERM)
    made["first"], made["second"], made["coefficient"] = first, second, coefficients
    return made


def linear(coefficients: Floats) -> Terms:
    return terms(np.arange(len(coefficients)), LINEAR, coefficients)


def binary_form(matrix: Entries) -> Terms:
    """x'Mx, where the square of a variable is that variable."""
    seconds = np.where(matrix.rows == matrix.columns, LINEAR, matrix.columns)
    return terms(matrix.rows, seconds, matrix.values)


def usable_names(labels: Sequence[Hashable]) -> list[bytes] | None:
    """The labels as names for the library's messages and files, if they can all be."""
    names = [label for label in labels if isinstance(label, str) and label.isprintable()]
    if len(names) < len(labels) or not all(name and name == name.strip() for name in names):
        return None
    return [name.encode() for name in names]


class Model(Handle):
    """`labels` are the caller's names for the variables, and `facilities` the size of its QAP."""

    def __init__(self, labels: Sequence[Hashable] | None = None) -> None:
        super().__init__("model")
        self.labels = labels
        self.facilities: int | None = None

    @classmethod
    def over(
        cls,
        lower: Floats,
        upper: Floats,
        types: Floats,
        labels: Sequence[Hashable] | None = None,
        named: bool = False,
    ) -> Model:
        """If `named`, the library knows the variables by their labels, and else as x1, x2, ..."""
        model = cls(range(len(lower)) if labels is None else labels)
        call("model_new", model.place)
        names = usable_names(labels) if named and labels else None
        for name, kind, least, most in zip(names or itertools.repeat(None), types, lower, upper):
            call("model_add_variable", model, name, int(kind), least, most)
        return model

    @classmethod
    def binary(cls, count: int, labels: Sequence[Hashable] | None = None) -> Model:
        return cls.over(np.zeros(count), np.ones(count), np.ones(count), labels)

    def names(self) -> Sequence[Hashable]:
        if self.labels is not None:
            return self.labels
        count = library.qb_model_variable_count(self)
        return [os.fsdecode(library.qb_model_variable_name(self, j)) for j in range(count)]

    def set_objective(self, sense: str, constant: float, *parts: Terms) -> None:
        if sense not in SENSES:
            raise ValueError(f"sense must be 'min' or 'max', not {sense!r}")
        total = np.concatenate(parts)
        call("model_set_objective", self, SENSES.index(sense), constant, total.ctypes, len(total))

    def add_row(self, lower: float, upper: float, *parts: Terms) -> None:
        total = np.concatenate(parts)
        call("model_add_row", self, None, lower, upper, total.ctypes, len(total))

    def add_indicator(
        self, binary: int, value: int, lower: float, upper: float, row: Terms
    ) -> None:
        call("model_add_indicator", self, None, binary, value, lower, upper, row.ctypes, len(row))

    def add_sos1(self, members: NDArray[np.intc]) -> None:
        call("model_add_sos1", self, None, members.ctypes, len(members))

    def add_sos2(self, members: NDArray[np.intc]) -> None:
        call("model_add_sos2", self, None, members.ctypes, None, len(members))

    def add_rows(self, lower: Floats, upper: Floats, matrix: Entries) -> None:
        order = np.argsort(matrix.rows, kind="stable")
        total = terms(matrix.columns, LINEAR, matrix.values)[order]
        starts = np.searchsorted(matrix.rows[order], np.arange(len(lower) + 1))
        for least, most, start, end in zip(lower, upper, starts, starts[1:]):
            self.add_row(least, most, total[start:end])
