"""Checks that a folder of src/ includes only the folders that meson.build lists before it."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A fault in the solver must not be able to hide in the checker too.
CHECKER_MAY_USE = {"base", "model", "io", "ampl", "check"}


def listed_folders(root: Path) -> list[str]:
    loop = (root / "meson.build").read_text().split("subdir('src' / folder)")[0]
    return re.findall(r"'(\w+)'", loop.rpartition("foreach")[2])


def faults(root: Path) -> Iterator[str]:
    order = listed_folders(root)
    for path in sorted((root / "src").glob("*/**/*.[ch]")):
        name = path.relative_to(root)
        folder = name.parts[1]
        if folder not in order:
            yield f"{name}: meson.build does not list the folder {folder}"
            continue
        allowed = CHECKER_MAY_USE if folder == "check" else set(order[: order.index(folder) + 1])
        for number, line in enumerate(path.read_text().splitlines(), 1):
            used = re.match(r'\s*#\s*include\s*["<]([^/">]+)/', line)
            if used and used[1] in {*order, ".."} - allowed:
                yield f"{name}:{number}: {folder} may not include {used[1]}"


if __name__ == "__main__":
    found = list(faults(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[1]))
    sys.exit("\n".join(found) or 0)
