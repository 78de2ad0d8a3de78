"""`make bench-paper` runs, and counts what it says. No test here depends on speed."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.paper_patterns import Count, count_patterns, distinct_patterns, outer_face
from benchmarks.paper_sweeps import Measured, Point, Skipped, sweep
from planar_oracle.methods import METHODS


def test_patterns_are_differences_rounded_up():
    # The differences are 1, 2, 2.5, 0 and -1.5, which round up to 2, 2, 4, 0 and 0.
    assert distinct_patterns(np.array([[0, 7, 1, 3, 4], [1, 9, 3.5, 3, 2.5]]), 2.0) == 3


def test_the_face_is_walked_in_order():
    assert outer_face(3).tolist() == [0, 1, 2, 5, 8, 7, 6, 3]


def test_counts_stay_within_the_bound_of_li_and_parter():
    assert Count(2, 1, 0).bound == 8
    counts = list(count_patterns(60, (2, 3, 4, 8, 16)))
    assert all(1 < count.patterns <= count.bound for count in counts)


def test_a_slow_build_ends_its_sweep():
    first, second = sweep("portals", [Point(100, 0.5), Point(200, 0.5)], patience=0)
    assert isinstance(first, Measured)
    assert first.accuracy.violations == 0 < first.accuracy.pairs
    assert isinstance(second, Skipped)


def test_the_quick_run(tmp_path):
    pytest.importorskip("matplotlib", reason="matplotlib comes with the bench extra")
    command = [sys.executable, "-m", "benchmarks.paper", "--quick", "--figures", tmp_path]
    report = subprocess.check_output(command, cwd=Path(__file__).resolve().parents[2], text=True)
    assert all(report.count(f"\n| {method} | ") == 4 for method in METHODS)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["against-eps.png", "against-n.png", "patterns.png"]
