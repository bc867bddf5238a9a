"""Turns what users pass into plain arrays and texts. Each complaint names its argument."""

from __future__ import annotations

import numbers
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import INFINITE_BOUND, MAX_COEFFICIENT, MAX_VARIABLES, FilePath, UnsupportedError


class Sparse(Protocol):
    """A SciPy sparse matrix or array."""

    def tocoo(self) -> object: ...


Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Matrix = Union[ArrayLike, Sparse]
Pairs = Mapping[tuple[Any, Any], float]
Option = Union[float, FilePath, Sequence[int], None]


class Entries(NamedTuple):
    """A matrix as a list of entries, in which repeats add up."""

    rows: Indices
    columns: Indices
    values: Floats
    shape: tuple[int, int]

    def where(self, kept: NDArray[np.bool_]) -> Entries:
        return Entries(self.rows[kept], self.columns[kept], self.values[kept], self.shape)

    def triangles(self) -> tuple[Floats, Floats]:
        """For each pair off the diagonal that has an entry: its sum above, and its sum below."""
        rows, columns, values, shape = self.where(self.rows != self.columns)
        pairs = np.minimum(rows, columns) * shape[1] + np.maximum(rows, columns)
        _, places = np.unique(pairs, return_inverse=True)
        above = np.bincount(places, values * (rows < columns)).astype(np.float64)
        return above, np.bincount(places, values * (rows > columns)).astype(np.float64)

    def dense(self) -> Floats:
        array = np.zeros(self.shape)
        np.add.at(array, (self.rows, self.columns), self.values)
        return array


def floats(name: str, value: object) -> Floats:
    if hasattr(value, "toarray"):
        value = value.toarray()
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries")
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if array.dtype.kind not in "biuf":
        # A cast would also read texts, drop imaginary parts and turn None into NaN.
        for item in array.ravel().tolist():
            if isinstance(item, complex) or not hasattr(item, "__float__"):
                raise TypeError(f"{name} must hold real numbers, not {type(item).__name__}")
    try:
        return array.astype(np.float64, copy=False)
    except (OverflowError, TypeError, ValueError) as cause:
        raise ValueError(f"{name} cannot be converted to floating point: {cause}") from None


def coefficients(name: str, value: object) -> Floats:
    array = floats(name, value)
    if (bad := array[~(np.abs(array) < MAX_COEFFICIENT)]).size:
        raise ValueError(f"{name} holds {bad[0]}, but must be finite and below 1e100 in magnitude")
    return array


def scalar(name: str, value: object) -> float:
    array = coefficients(name, value)
    if array.size != 1:
        raise ValueError(f"{name} must be one number, not of shape {array.shape}")
    return float(array.item())


def flat(name: str, array: Floats, count: int) -> Floats:
    """A vector, which may come as one row or one column."""
    if array.size != count or np.squeeze(array).ndim > 1:
        raise ValueError(f"{name} must have shape ({count},), not {array.shape}")
    return np.ascontiguousarray(array.reshape(count))


def vector(name: str, value: object, count: int) -> Floats:
    return flat(name, coefficients(name, value), count)


def broadcast(name: str, value: object, count: int) -> Floats:
    """A vector, or one number for all its places."""
    array = floats(name, value)
    return np.full(count, array) if array.ndim == 0 else flat(name, array, count)


def flags(name: str, value: object, count: int) -> Floats:
    array = broadcast(name, value, count)
    if not np.isin(array, (0, 1)).all():
        raise ValueError(f"{name} must be true or false for each variable, not a list of indices")
    return array


def indices(name: str, value: object, count: int) -> NDArray[np.intc]:
    """A list of numbers below `count`."""
    array = floats(name, value)
    if array.ndim != 1 or not ((array >= 0) & (array < count) & (array == array.round())).all():
        raise ValueError(f"{name} must list indices from 0 to {count - 1}")
    return array.astype(np.intc)


def limits(name: str, value: object, count: int, absent: float) -> Floats:
    """Bounds or sides, where the infinity `absent` or None stands for no limit."""
    if isinstance(value, (list, tuple)):
        value = [absent if item is None else item for item in value]
    array = broadcast(name, absent if value is None else value, count)
    if (bad := np.flatnonzero(~(np.sign(absent) * array > -INFINITE_BOUND))).size:
        raise ValueError(f"{name} cannot be {array[bad[0]]}, as it is at index {bad[0]}")
    return array


def matrix(name: str, value: object, columns: int | None = None) -> Entries:
    """A square matrix, or one with that many columns, which may be a single flat row."""
    if hasattr(value, "tocoo"):
        listed = value.tocoo()
        shape = listed.shape if len(listed.shape) == 2 else (1, *listed.shape)
        check_shape(name, shape, columns)
        rows, places = listed.row.astype(np.intp), listed.col.astype(np.intp)
        return Entries(rows, places, coefficients(name, listed.data), (shape[0], shape[1]))
    array = coefficients(name, value)
    if array.ndim == 1 and (columns is not None or array.size == 0):
        array = array.reshape(1, -1) if array.size else array.reshape(0, columns or 0)
    check_shape(name, array.shape, columns)
    rows, places = np.nonzero(array)
    return Entries(rows, places, array[rows, places], (len(array), array.shape[1]))


def check_shape(name: str, shape: tuple[int, ...], columns: int | None) -> None:
    if len(shape) != 2 or shape[1] != (shape[0] if columns is None else columns):
        wanted = "a square matrix" if columns is None else f"a matrix with {columns} columns"
        raise ValueError(f"{name} must be {wanted}, not of shape {shape}")
    check_size(name, shape[1])


def check_size(name: str, variables: int, most: int = MAX_VARIABLES) -> None:
    if variables > most:
        raise UnsupportedError(f"{name} needs {variables} variables; the limit is {most}")


def square(name: str, value: object, order: int) -> Entries:
    entries = matrix(name, value)
    if entries.shape != (order, order):
        raise ValueError(f"{name} must have shape {(order, order)}, not {entries.shape}")
    return entries


def labelled(
    name: str, items: Iterable[tuple[object, object]], known: Iterable[Hashable] = ()
) -> tuple[Entries, list[Hashable]]:
    """The matrix of items ((label, label), value), and its labels in the order first met."""
    index = {label: place for place, label in enumerate(known)}
    places, values = [], []
    for key, value in items:
        if not isinstance(key, tuple) or len(key) != 2:
            raise TypeError(f"each key of {name} must be a pair of labels, unlike {key!r}")
        places.append([index.setdefault(label, len(index)) for label in key])
        values.append(value)
    check_size(name, len(index))
    rows, columns = np.array(places, np.intp).reshape(-1, 2).T
    entries = Entries(rows, columns, vector(name, values, len(values)), (len(index), len(index)))
    return entries, list(index)


def path_text(name: str, value: object) -> bytes:
    if not isinstance(value, (str, bytes, os.PathLike)):
        raise TypeError(f"{name} must be a text or a path, not {type(value).__name__}")
    text = os.fsencode(value)
    if b"\0" in text:
        raise ValueError(f"{name} holds a zero byte")
    return text


def option_text(name: str, value: object) -> bytes:
    """The value as the command line would spell it."""
    if name == "explain" and isinstance(value, (bool, np.bool_)):
        return b"1" if value else b"0"
    if isinstance(value, (str, bytes, os.PathLike)):
        return path_text(name, value)
    if isinstance(value, (list, tuple, np.ndarray)) and np.ndim(value) == 1:
        return b",".join(option_text(name, item) for item in value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number or a text, not {type(value).__name__}")
    if isinstance(value, numbers.Integral):
        return str(value).encode()
    return repr(float(value)).removesuffix(".0").encode()
