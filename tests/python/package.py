"""Provides the package `quadbound`: that of the build folder or, with QB_INSTALLED, pip's."""

import atexit
import importlib
import itertools
import os
import shutil
import sys
import sysconfig
import tempfile
import unittest
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]

if "QB_INSTALLED" in os.environ:
    PROGRAMS = Path(sysconfig.get_path("scripts"))
else:
    PROGRAMS = Path(os.environ.get("QB_BUILD", ROOT / "build")).resolve()
    staging = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, staging)
    for name in ("quadbound", "quadbound_verify"):
        shutil.copytree(ROOT / "src/python" / name, staging / name)
    for name in ("libquadbound.so", "quadbound-check"):
        (staging / "quadbound" / name).symlink_to(PROGRAMS / name)
    sys.path.insert(0, str(staging))
    os.environ["PYTHONPATH"] = str(staging)
os.environ["PATH"] = f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}"

quadbound = importlib.import_module("quadbound")


def integers(seed, *shape, least=-9):
    return np.random.default_rng(seed).integers(least, 10, shape)


def points(count, values=(0, 1)):
    return map(np.array, itertools.product(values, repeat=count))


def hard_graph():
    """No test outlasts the search for its best cut."""
    return np.triu(np.random.default_rng(1).choice([-2, -1, 1, 2], (130, 130)), 1)


class PackageTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def assert_optimum(self, result, value):
        self.assertEqual(result.status, "optimal")
        for found in (result.objective, result.bound):
            self.assertAlmostEqual(found, value, delta=1e-5 * max(1, abs(value)))
