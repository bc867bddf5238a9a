"""Tells an unknown keyword from a bad value, and suggests what was meant."""

from __future__ import annotations

import difflib
import inspect
from collections.abc import Iterable
from typing import Callable

from ._native import Handle, call

# The options of a search. The library alone decides what is known, and these are for suggestions.
OPTIONS = (
    *("time_limit", "node_limit", "memory_limit", "gap", "abs_gap", "threads", "seed", "method"),
    *("disable", "certificate", "report", "checkpoint", "checkpoint_interval", "resume"),
    *("solutions", "explain", "save_model"),
)
FILE_OPTIONS = ("format", "problem", "sizes", "instance")
# What SciPy, qpsolvers and other solvers call them, where the spelling gives no hint.
SYNONYMS = {
    "bounds": "lb",
    "lower": "lb",
    "upper": "ub",
    "A": "A_eq",
    "b": "b_eq",
    "G": "A_ub",
    "h": "b_ub",
    "q": "c",
    "x0": "start",
    "initvals": "start",
    "callback": "progress",
    "labels": "names",
    "maximize": "sense",
    "mip_gap": "gap",
    "rel_gap": "gap",
    "timeout": "time_limit",
}


def is_option(options: Handle, name: str) -> bool:
    try:
        # No option takes NULL, so this sets nothing.
        call("options_set_text", options, name.replace("_", "-").encode(), None)
    except ValueError as error:
        return name == "save_model" or not str(error).startswith("there is no option")
    return True


def refuse_unknown(
    options: Handle, names: Iterable[str], caller: Callable[..., object] | None
) -> None:
    for name in names:
        if is_option(options, name):
            continue
        own = inspect.signature(caller).parameters.values() if caller else ()
        known = [*OPTIONS, *FILE_OPTIONS, *(p.name for p in own if p.kind != p.VAR_KEYWORD)]
        meanings = {word: meant for word, meant in SYNONYMS.items() if meant in known}
        meanings.update({word.lower(): word for word in known})
        near = [name] if name in meanings else difflib.get_close_matches(name.lower(), meanings, 1)
        hint = f"; did you mean {meanings[near[0]]!r}?" if near else ""
        raise ValueError(f"unknown keyword {name!r}{hint}")
