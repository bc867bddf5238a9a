"""Seeded changes to a certificate, most of which leave it well formed."""

import re

NUMBER = re.compile(r"(-?\d+)(p-?\d+)?")


def changed_number(word, draw):
    mantissa, exponent = NUMBER.fullmatch(word).groups("")
    whole, power = int(mantissa), int(exponent[1:] or 0)
    return draw.choice(
        [
            f"{whole + draw.choice([-2, -1, 1, 2])}{exponent}",
            f"{whole ^ 1}{exponent}",  # of a side, the opposite one
            f"{-whole}{exponent}",
            f"{whole}p{power + draw.choice([-1, 1])}",
            str(draw.randint(-1, 3)),
        ]
    )


def changed_field(line, draw):
    words = line.split(" ")
    if places := [k for k, word in enumerate(words) if NUMBER.fullmatch(word)]:
        k = draw.choice(places)
        words[k] = changed_number(words[k], draw)
    return " ".join(words)


def mutant(certificate, draw, foreign_lines):
    """Changes, drops, moves or adds a line. Each keyword is as likely as any other."""
    lines = certificate.splitlines()
    body = range(2, len(lines))
    keyword = draw.choice(sorted({lines[k].split(" ")[0] for k in body}))
    k = draw.choice([k for k in body if lines[k].split(" ")[0] == keyword])
    nearby = min(max(2, k + draw.randint(-3, 3)), len(lines) - 1)
    kind = draw.choice(["field", "field", "field", "drop", "move", "copy", "foreign"])
    if kind == "field":
        lines[k] = changed_field(lines[k], draw)
    elif kind == "drop":
        del lines[k]
    elif kind == "move":
        lines.insert(nearby, lines.pop(k))
    else:
        added = lines[k] if kind == "copy" else draw.choice(foreign_lines)
        lines.insert(nearby, changed_field(added, draw) if draw.random() < 0.5 else added)
    return "\n".join(lines) + "\n"


def with_claim(certificate, claim):
    """The same steps with another claim, and no point."""
    *lines, _ = certificate.splitlines()
    last_leaf = max((k for k, line in enumerate(lines) if line.startswith("leaf")), default=0)
    lines[last_leaf:] = [line for line in lines[last_leaf:] if not line.startswith("objective ")]
    return "\n".join([*lines, f"claim {claim}\n"])
