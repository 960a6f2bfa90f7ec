"""Means of solved maps over any number of steps, streamed so that no cube of results is held."""

import collections
import functools
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import xarray as xr

from dashboard.compute.inputs import cache, quantities
from dashboard.compute.inputs.estimates import GOLDEN_FRACTION, followed_together
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.inputs.turns import TURNS
from data_catalog.export import results_in_order
from data_catalog.grids import space_dims
from sebs_core._compiler import waiting_for_loops
from sebs_core.flags import count_unsolved
from sebs_core.threads import thread_count
from sebs_core.variables import COURSE

BATCH_CELLS = 1_200_000
"""The cells that are solved in one piece. A mean of no more than this needs no estimate first."""
SAMPLE_CELLS = 300_000
"""About so many cells are solved for a first estimate."""
DAYS_BEFORE_REFINING = 6
"""Fewer whole days than this would be a worse estimate than the first."""
_MIN_SAMPLE_STEPS = 12


class Side(NamedTuple):
    """Terms to average under a scenario. Sides share their samples, so that their difference is fair."""

    scenario: Scenario
    terms: tuple[str, ...]


class Task(NamedTuple):
    """Says which steps of a grid to average, and what to average over them."""

    loaded: LoadedData
    sides: tuple[Side, ...]
    steps: tuple[int, ...]
    groups: tuple[int, ...]
    """For each step, which of the result's maps it goes into."""
    stride: int = 1
    """One row and column in this many is taken."""

    @property
    def is_perturbed(self) -> bool:
        """Whether a slider has been moved on any side."""
        return any(side.scenario.rmses for side in self.sides)


@dataclass
class _Sums:
    """The running totals of a mean."""

    totals: np.ndarray
    """By group, term, row and column."""
    counts: np.ndarray
    """The number of steps in each total, by group, row and column."""
    unsolved: collections.Counter[str] = field(default_factory=collections.Counter)

    def add(self, other: "_Sums") -> None:
        """Add the totals of further steps."""
        self.totals += other.totals
        self.counts += other.counts
        self.unsolved += other.unsolved


class Mean(NamedTuple):
    """The mean maps of a task, or an estimate of them from some of its steps."""

    sides: tuple[dict[str, np.ndarray], ...]
    """For each side and term, an array on (group, row, column)."""
    unsolved: dict[str, int]
    """The number of values that could not be solved, by cause."""
    coverage: float
    """The share of steps that have a value, in the cells that have any."""
    sampled: int
    """The number of steps that went into this mean. In an estimate it is less than `steps`."""
    done: int
    """The number of steps that have been summed so far, on the way to the exact mean."""
    steps: int
    borrowed: int = 0
    """The number of steps, solved under another perturbation, by which an estimate has been corrected."""

    @property
    def exact(self) -> bool:
        """Whether every step has gone into the mean."""
        return self.done == self.steps


class _Correction(NamedTuple):
    """How far a mean of many steps lies from its first estimate.

    The sample misses nearly the same weather under any perturbation. So adding this to the first estimate for a moved
    slider gives a refined map at once. Statisticians call that a control variate.
    """

    sides: tuple[dict[str, np.ndarray], ...]
    steps: int


@functools.cache
def _shared_executor() -> ThreadPoolExecutor:
    """Return the threads that sum the batches of all long means."""
    return ThreadPoolExecutor(thread_count(), "sebs-means")


def thinning(grid: xr.Dataset, stride: int) -> dict[str, slice]:
    """Return the slices that keep the middle row and column of each block of `stride` rows and columns."""
    slices = {}
    for dim in space_dims(grid):
        first = min(stride // 2, grid.sizes[dim] - 1)
        slices[dim] = slice(first, None, stride)
    return slices


def _thinned_sizes(grid: xr.Dataset, stride: int) -> dict[str, int]:
    """Return the number of rows and of columns that `thinning` keeps."""
    return {dim: len(range(grid.sizes[dim])[kept]) for dim, kept in thinning(grid, stride).items()}


def _read(loaded: LoadedData, names: tuple[str, ...], steps: tuple[int, ...], stride: int) -> xr.Dataset:
    """Read some variables of the thinned grid at some steps."""
    grid = loaded.grid_to_read(with_course=any(name in COURSE for name in names))
    selection = {"time": list(steps), **thinning(grid, stride)}
    return grid[list(names)].isel(selection, missing_dims="ignore").compute()


_read_and_keep = cache.shared(_read)  # A moved slider then has only to solve, and not to read again.


def _sum_steps(task: Task, read: Callable[..., xr.Dataset], positions: np.ndarray) -> _Sums:
    """Solve the steps at these positions in the task, and sum each term by group."""
    arrays, unsolved = _solve_steps(task, read, positions)
    group_count = max(task.groups) + 1
    map_shape = arrays[0].shape[1:]
    sums = _Sums(
        totals=np.zeros((group_count, len(arrays), *map_shape)),
        counts=np.zeros((group_count, *map_shape), np.int32),
        unsolved=collections.Counter(unsolved),
    )

    group_of_step = np.take(task.groups, positions)
    for group in np.unique(group_of_step):
        terms = arrays if group_count == 1 else [array[group_of_step == group] for array in arrays]
        totals = [term.sum(0) for term in terms]
        sums.counts[group] = len(terms[0])
        if not np.isfinite(sum(totals)).all():  # Masking is slow, so it is done only if a value is missing.
            has_every_term = np.isfinite(sum(terms))
            totals = [np.where(has_every_term, term, 0).sum(0) for term in terms]
            sums.counts[group] = has_every_term.sum(0)
        sums.totals[group] = totals
    return sums


def _solve_steps(
    task: Task, read: Callable[..., xr.Dataset], positions: np.ndarray
) -> tuple[list[np.ndarray], dict[str, int]]:
    """Return an array by step, row and column for each term of each side, and the unsolved values by cause."""
    grid = task.loaded.need_grid()
    steps = tuple(task.steps[position] for position in positions)
    sizes = {"time": len(steps)} | _thinned_sizes(grid, task.stride)
    arrays = []
    unsolved = {}
    for scenario, terms in task.sides:
        names = tuple(quantities.variables_to_read(grid, scenario, terms))
        inputs = read(task.loaded, names, steps, task.stride)
        values = quantities.evaluate(inputs, scenario, terms)
        arrays += [values[term].set_dims(sizes).values for term in terms]
        if "flag" in values:
            unsolved = count_unsolved(values["flag"].values)
    return arrays, unsolved


def _mean(task: Task, sums: _Sums, sampled: int, done: int) -> Mean:
    """Divide the totals by their counts, and give each side its own terms."""
    counts = np.where(sums.counts, sums.counts, np.nan)
    means = (sums.totals / counts[:, None]).astype(np.float32)
    term_by_term = iter(means.swapaxes(0, 1))
    sides = tuple({term: next(term_by_term) for term in side.terms} for side in task.sides)

    steps_per_cell = sums.counts.sum(0)
    coverage = 0.0
    if steps_per_cell.any():
        coverage = float(steps_per_cell[steps_per_cell > 0].mean() / sampled)
    return Mean(sides, dict(sums.unsolved), coverage, sampled, done, len(task.steps))


def stream(task: Task) -> Iterator[Mean]:
    """Yield estimates that improve, and then the exact mean. Closing the iterator stops the work."""
    known = cache.recall(task)
    if known is not None:
        yield known
        return

    step_count = len(task.steps)
    cell_count = math.prod(_thinned_sizes(task.loaded.need_grid(), task.stride).values())
    batch_size = max(BATCH_CELLS // cell_count, 1)
    if step_count > batch_size:
        yield from followed_together(task, lambda: _stream_in_batches(task, cell_count, batch_size))
    else:
        yield _mean_in_one_piece(task)


@cache.shared_answer
def _mean_in_one_piece(task: Task) -> Mean:
    step_count = len(task.steps)
    sums = _sum_steps(task, _read_and_keep, np.arange(step_count))
    return _mean(task, sums, sampled=step_count, done=step_count)


def _sum_in_turn(task: Task, positions: np.ndarray) -> _Sums:
    with waiting_for_loops(), TURNS.turn():
        return _sum_steps(task, _read, positions)


def _stream_in_batches(task: Task, cell_count: int, batch_size: int) -> Generator[Mean, None, None]:
    """Yield a quick estimate, and then a mean after each batch of steps. The last is exact."""
    days = _positions_by_day(task)
    rough = _estimate(task, days, cell_count)
    estimate = _corrected(task, rough)
    yield estimate

    def submit(positions: np.ndarray) -> Future[_Sums]:
        return _shared_executor().submit(_sum_in_turn, task, positions)

    TURNS.give_up_precedence()
    step_count = len(task.steps)
    batches = _spread_out(np.array_split(np.arange(step_count), range(batch_size, step_count, batch_size)))
    batch_sums = results_in_order(submit, batches, thread_count())
    steps_before_refining = max(DAYS_BEFORE_REFINING * max(len(days[0]), batch_size), estimate.borrowed)
    total = None
    done = 0
    for positions, sums in zip(batches, batch_sums, strict=True):
        if total is None:
            total = sums
        else:
            total.add(sums)
        done += len(positions)

        if done == step_count:
            exact = _mean(task, total, done, done)
            cache.remember(task, exact)
            _keep_correction(task, rough, exact)
            yield exact
        elif done >= max(steps_before_refining, 1.1 * estimate.sampled):  # A new estimate needs a tenth more steps.
            estimate = _mean(task, total, done, done)
            _keep_correction(task, rough, estimate)
            yield estimate
        else:
            yield estimate._replace(done=done)


def _correction_key(task: Task) -> tuple[type, Task]:
    """Return the key that the task shares with all that differ from it only in their perturbations."""
    sides = tuple(Side(Scenario(scenario.scheme), terms) for scenario, terms in task.sides)
    return _Correction, task._replace(sides=sides)


def _keep_correction(task: Task, rough: Mean, better: Mean) -> None:
    """Note what a better mean adds to the first estimate, unless that is known from more steps already."""
    known = cache.recall(_correction_key(task))
    if known is not None and known.steps > better.sampled:
        return
    sides = []
    for rough_side, better_side in zip(rough.sides, better.sides, strict=True):
        sides.append({term: better_side[term] - maps for term, maps in rough_side.items()})
    cache.remember(_correction_key(task), _Correction(tuple(sides), better.sampled))


def _corrected(task: Task, rough: Mean) -> Mean:
    """Improve a first estimate by what was learnt under another perturbation, if anything was."""
    correction = cache.recall(_correction_key(task))
    if correction is None:
        return rough
    sides = []
    for rough_side, changes in zip(rough.sides, correction.sides, strict=True):
        sides.append({term: maps + changes[term] for term, maps in rough_side.items()})
    return rough._replace(sides=tuple(sides), borrowed=correction.steps)


def _positions_by_day(task: Task) -> list[np.ndarray]:
    """Return the positions of the task's steps in runs of a day, counted from the first."""
    times = task.loaded.times[list(task.steps)]
    day_numbers = (times - times[0]).days
    day_starts = np.flatnonzero(np.diff(day_numbers)) + 1
    return np.split(np.arange(len(times)), day_starts)


def _estimate(task: Task, days: list[np.ndarray], cell_count: int) -> Mean:
    """Estimate the mean from a sample of the steps. Every n-th cell stands for its neighbours."""
    sample = _sample_positions(days, len(task.steps))
    block_size = max(round(np.sqrt(cell_count * len(sample) / SAMPLE_CELLS)), 1)
    coarse_task = task._replace(stride=task.stride * block_size)
    sums = _sum_steps(coarse_task, _read_and_keep, sample)
    coarse = _mean(coarse_task, sums, sampled=len(sample), done=0)

    grid = task.loaded.need_grid()
    height, width = _thinned_sizes(grid, task.stride).values()
    coarse_height, coarse_width = _thinned_sizes(grid, coarse_task.stride).values()
    rows = np.minimum(np.arange(height) // block_size, coarse_height - 1)
    columns = np.minimum(np.arange(width) // block_size, coarse_width - 1)
    sides = tuple({term: maps[:, rows][:, :, columns] for term, maps in side.items()} for side in coarse.sides)
    return coarse._replace(sides=sides, unsolved={})


def _sample_positions(days: list[np.ndarray], step_count: int) -> np.ndarray:
    """Pick each time of day equally often, and each from a different part of the period."""
    steps_a_day = max(map(len, days))
    size = min(steps_a_day * math.ceil(_MIN_SAMPLE_STEPS / steps_a_day), step_count)
    day_numbers = np.linspace(0, len(days), size, endpoint=False) + len(days) / size / 2
    positions = []
    for index, day_number in enumerate(_spread_out(day_numbers)):
        day = days[int(day_number)]
        positions.append(day[index % len(day)])
    return np.unique(positions)


def _spread_out(items: Sequence | np.ndarray) -> list:
    """Reorder by the golden ratio, so that the first few, however many, are spread over the whole."""
    order = sorted(range(len(items)), key=lambda index: (0.5 + index * GOLDEN_FRACTION) % 1)
    return [items[index] for index in order]
