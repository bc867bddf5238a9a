"""A second checker of quadbound's certificates, for small models in LP format.

It was written from docs/certificate-format.md, and uses its terms. It needs only the standard
library. A good order for reading it:

    errors, exact, model, region    numbers, polynomials and the specification's definitions
    lp, syntax                      the two files
    checker, tree, result           the order of the lines, the nodes, and the claim
    lemma, cones, infimum           forming a lemma, and bounding it
    shortcuts, enclosure, symmetry, enumeration, components    the other steps of a visit
    restatement, gates, disjunctions, presolve, spins          the steps before the tree
"""

from .checker import verify
from .errors import RejectedError, UnprovedError, UnreadableError
from .result import Verdict

__all__ = ["RejectedError", "UnprovedError", "UnreadableError", "Verdict", "verify"]
