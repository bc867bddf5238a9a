"""Describes a model without a search."""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Iterator
from typing import Any, Callable

from ._arguments import Option, path_text
from ._model import Model
from ._native import FilePath, Handle, call, library
from ._search import Search


def entries(getter: Callable[[Handle, int], Any], inspection: Handle) -> Iterator[Any]:
    pointers = (getter(inspection, k) for k in itertools.count())
    return (pointer.contents for pointer in itertools.takewhile(bool, pointers))


def value_of(text: bytes | None, number: float) -> str | float | None:
    if text is not None:
        return text.decode()
    if math.isnan(number):
        return None
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def inspect(path: FilePath, **options: Option) -> dict[str, Any]:
    """The facts about the model in a file, and `advice`, as `quadbound inspect --json` has them."""
    settings, model, found = Search(None, None, options).options, Model(), Handle("inspection")
    call("model_read", path_text("path", path), settings, model.place)
    call("inspect", model, settings, found.place)
    facts = {
        fact.name.decode(): value_of(fact.text, fact.number)
        for fact in entries(library.qb_inspection_fact, found)
    }
    advice = [
        {key: os.fsdecode(getattr(tip, key)) for key in ("topic", "finding", "cure")}
        for tip in entries(library.qb_inspection_advice, found)
    ]
    return {**facts, "advice": advice}
