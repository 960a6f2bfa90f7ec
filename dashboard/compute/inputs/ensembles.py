"""Runs an ensemble as a long job, which takes turns with others and says how far it has got."""

import itertools
from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np

from dashboard.compute.inputs import progress
from dashboard.compute.inputs.turns import TURNS

Model = Callable[[dict[str, float]], np.ndarray]
"""A function from offsets in SI units, by the name of the input, to a result."""
Result = TypeVar("Result")
Method = Callable[[Model, Mapping[str, float]], Result]
"""A function that runs a model many times, given the error of each input."""


def run_in_turns(method: Method[Result], model: Model, errors: Mapping[str, float]) -> Result:
    """Return what the method makes of the model, and let other work in between its runs."""
    run_count = _count_runs(method, errors)
    runs_done = itertools.count()

    def run(offsets: dict[str, float]) -> np.ndarray:
        progress.report("Runs of the ensemble", next(runs_done), run_count)
        TURNS.pass_on()
        return model(offsets)

    with TURNS.turn():
        return method(run, errors)


def _count_runs(method: Method[Result], errors: Mapping[str, float]) -> int:
    """Learn how often a method runs its model, by trying it on one that solves nothing."""
    asked = []

    def note(offsets: dict[str, float]) -> np.ndarray:
        asked.append(offsets)
        return np.zeros(1)

    method(note, errors)
    return len(asked)
