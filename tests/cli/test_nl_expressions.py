"""Random expression trees in a .nl file must be read as what they evaluate to."""

import itertools
import os
import random
import re

from program import ProgramTest

VARIABLES, DEFINED, ROWS = 3, 4, 40


class Trees:
    """Makes pairs of .nl text and a Python expression in x, of at most a given degree."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.names = [(1, f"v{j}\n", f"x[{j}]") for j in range(VARIABLES)]

    def leaf(self, degree):
        fitting = [name[1:] for name in self.names if name[0] <= degree]
        if fitting and self.chance.random() < 0.8:
            return self.chance.choice(fitting)
        value = self.chance.choice([-2, -1, 0, 0.5, 1, 3])
        return f"n{value}\n", f"({value})"

    def make(self, degree, depth=3):
        if depth == 0 or self.chance.random() < 0.1:
            return self.leaf(degree)
        share = self.chance.randint(0, degree)
        text, form, degrees = self.chance.choice(
            [
                ("o0\n{}{}", "({}+{})", [degree] * 2),
                ("o1\n{}{}", "({}-{})", [degree] * 2),
                ("o2\n{}{}", "({}*{})", [share, degree - share]),
                ("o2\n{}{}", "({}*{})", [degree // 2] * 2),
                ("o3\n{}n-4\n", "({}/-4)", [degree]),
                ("o5\n{}n2\n", "({}**2)", [degree // 2]),
                ("o5\n{}n1\n", "({}**1)", [degree]),
                ("o5\n{}n0\n", "({}**0)", [degree]),
                ("o16\n{}", "(-{})", [degree]),
                ("o54\n3\n{}{}{}", "({}+{}+{})", [degree] * 3),
            ]
        )
        texts, forms = zip(*(self.make(each, depth - 1) for each in degrees))
        return text.format(*texts), form.format(*forms)

    def define(self, degree):
        """A defined variable, with a linear part."""
        text, form = self.make(degree, 2)
        number, j = len(self.names), self.chance.randrange(VARIABLES)
        self.names.append((degree, f"v{number}\n", f"({form}+5*x[{j}])"))
        return f"V{number} 1 0\n{j} 5\n{text}"


def model(seed):
    """The file, and the value of its objective and of each row, whose upper side is 0."""
    trees, n = Trees(seed), VARIABLES
    text = f"g3 1 1 0\n {n} {ROWS} 1 0 0\n {ROWS} 1\n 0 0\n {n} {n} {n}\n 0 0 0 1\n 0 0 0 0 0\n"
    text += f" {n * ROWS} {n}\n 0 0\n {DEFINED} 0 0 0 0\n"
    text += "".join(trees.define(1 + k % 2) for k in range(DEFINED))
    texts, forms = zip(*(trees.make(2) for _ in range(1 + ROWS)))
    text += "".join(f"C{r}\n{texts[1 + r]}" for r in range(ROWS)) + f"O0 0\n{texts[0]}"
    text += "r\n" + "1 0\n" * ROWS + "b\n" + "3\n" * n
    text += f"k{n - 1}\n" + "".join(f"{ROWS * j}\n" for j in range(1, n))
    gradient = f"{n}\n" + "".join(f"{j} {j}\n" for j in range(n))
    text += "".join(f"J{r} {gradient}" for r in range(ROWS)) + f"G0 {gradient}"
    return text, [form + "".join(f"+{j}*x[{j}]" for j in range(n)) for form in forms]


def lp_forms(text):
    """The objective and each row less its side, as Python expressions."""
    body = " ".join(text.split("Bounds")[0].replace("Subject To", "").split())
    body = re.sub(r"x(\d)", lambda name: f"x<{int(name[1]) - 1}>", body).replace("<=", "-")
    body = re.sub(r"(\d) x", r"\1*x", body.replace("^", "**"))
    return re.split(r"\w+:", body.translate(str.maketrans("[]<>", "()[]")))[1:]


class Expressions(ProgramTest):
    def test_each_is_multiplied_out(self):
        for seed in range(int(os.environ.get("QB_SEEDS", "5"))):
            text, forms = model(seed)
            written = self.run_program("convert", self.write("a.nl", text), "-", "--to=lp").stdout
            self.assertEqual(len(lp_forms(written)), len(forms))
            for form, read in zip(forms, lp_forms(written)):
                difference = eval(f"lambda x: {form} - ({read})")
                for x in itertools.product((-1, 0, 2), repeat=VARIABLES):
                    self.assertAlmostEqual(difference(x), 0, msg=f"{seed}: {form} as {read}")
