"""Runs a computation off the server's event loop, and publishes its newest result as a parameter."""

import asyncio
import contextlib
import contextvars
import logging
import time
from collections.abc import AsyncIterator, Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import panel as pn
import param

from dashboard.compute.inputs.estimates import last_result
from dashboard.compute.inputs.progress import Progress, reported_to
from dashboard.compute.inputs.turns import TURNS
from sebs_core.errors import InputError

SECONDS_UNTIL_SLOW = 0.6
SECONDS_BETWEEN_REPORTS = 0.5
SECONDS_BEFORE_REFINING = 0.25
"""While a slider is dragged, the next request comes in this pause, before any long work has been started."""
SECONDS_BETWEEN_REFINEMENTS = 0.4

Result = TypeVar("Result")

_threads = ThreadPoolExecutor(96, "sebs-view")  # Most of them only wait, for a shared result or for data to open.
_refining_threads = ThreadPoolExecutor(96, "sebs-refine")
"""These mostly wait for their turns. They are kept apart, so that long jobs cannot take every thread."""
_log = logging.getLogger(__name__)
_at_once = contextvars.ContextVar("at_once", default=False)
_FINISHED = object()


async def in_background(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function in a thread, so that the event loop goes on serving every visitor."""
    return await asyncio.get_running_loop().run_in_executor(_threads, function, *arguments)


@contextlib.contextmanager
def at_once() -> Iterator[None]:
    """Within this, `ask` returns only when the exact result is published. It suits a page that nobody sees yet."""
    token = _at_once.set(True)
    try:
        yield
    finally:
        _at_once.reset(token)


def as_input_error(error: Exception) -> InputError:
    """Return an error that can be shown to a visitor. A fault of the program itself goes to the log."""
    if isinstance(error, InputError):
        return error.with_traceback(None)  # Its frames would keep their arrays alive.
    _log.error("A view could not be computed", exc_info=error)
    return InputError(f"This could not be computed ({type(error).__name__}). The server's log has the details.")


class _UnwantedError(Exception):
    """Stops work whose result would no longer be shown."""


@dataclass(eq=False)
class _Job:
    """One request, and how far it has got."""

    request: Any
    times_forgotten: int
    """The Computation's count when it was asked. Once that has risen, nothing of this job is published."""
    delay: float
    """The seconds before the work begins."""
    superseded: asyncio.Event = field(default_factory=asyncio.Event)
    answered: bool = False
    finished: bool = False
    is_slow: bool = False
    progress: Progress | None = None
    """The latest that its work has reported."""
    reminder: asyncio.TimerHandle | None = None

    def first_result(self, compute: Callable[[Any], Any]) -> tuple[Any, Generator[Any, None, None] | None]:
        """Return the first result, and a generator of the better ones if any may follow. This runs in a thread."""
        with TURNS.first_answer(), reported_to(self._note):
            found = compute(self.request)
            if not isinstance(found, Generator):
                return found, None
            first = next(found)
        if getattr(first, "exact", False):
            found.close()
            return first, None
        return first, found

    def next_result(self, results: Iterator[Any]) -> Any:
        """Return the next of the better results, or `_FINISHED`. This runs in a thread."""
        if self.superseded.is_set():
            return _FINISHED
        with reported_to(self._note):
            return next(results, _FINISHED)

    def _note(self, progress: Progress) -> None:
        """Keep a report. Stop the work if it is superseded, unless it is a first answer that is still quick."""
        self.progress = progress
        if self.superseded.is_set() and (self.answered or self.is_slow):
            raise _UnwantedError


class Computation(param.Parameterized):
    """One request runs at a time, and of those that arrive meanwhile only the newest follows it.

    A request's first result is published even if a newer request is waiting, so that a dragged slider shows progress.
    Its later results are dropped then, and the work on them is stopped without being waited for.
    """

    result = param.Parameter(doc="The newest result, or None.")
    problem = param.Parameter(doc="The InputError that came in place of a result, or None.")
    slow = param.Boolean(doc="Whether a request has gone unanswered for a while.")
    progress = param.Parameter(doc="How far slow work has got, as a Progress. It is None if there is nothing to tell.")
    _job = param.Parameter()

    def __init__(self, compute: Callable[[Any], Any]) -> None:
        """`compute` takes a request. It returns the result, or yields results that improve."""
        super().__init__()
        self._compute = compute
        self._one_at_a_time = asyncio.Lock()
        self._times_forgotten = 0

    @property
    def busy(self) -> bool:
        """Whether the newest request is still being worked on."""
        return self._job is not None and not self._job.finished

    def ask(self, request: Any, delay: float = 0) -> None:
        """Start on a request, unless it is equal to the last. With a `delay` in seconds, other work can go first."""
        if self._job is not None:
            if request == self._job.request:
                return
            self._job.superseded.set()
        job = _Job(request, self._times_forgotten, delay)
        if _at_once.get():
            with param.discard_events(self):
                self._job = job
            self._answer_at_once(job)
        else:
            self._job = job

    def pause(self) -> None:
        """Stop any work, and publish nothing more. A request that was finished need not be computed again."""
        if self.busy:
            self.forget()

    def forget(self) -> None:
        """Stop any work, publish nothing more, and compute even an equal request again."""
        if self._job is not None:
            self._job.superseded.set()
        self._times_forgotten += 1
        with param.discard_events(self):
            self._job = None
        self.param.update(slow=False, progress=None)

    def _answer_at_once(self, job: _Job) -> None:
        """Compute the exact result in this thread, and publish it."""
        try:
            found = self._compute(job.request)
            result = last_result(found) if isinstance(found, Iterator) else found
        except Exception as error:
            self._finish(job, result=None, problem=as_input_error(error))
        else:
            self._finish(job, result=result, problem=None)

    @param.depends("_job", watch=True)
    async def _answer(self) -> None:
        """Work on the newest request, as soon as the one before it has its first result."""
        async with self._one_at_a_time:
            job = self._job
            if job is None or job.answered or job.finished:
                return  # An earlier call has dealt with the newest request.
            self._remind(job, job.delay + SECONDS_UNTIL_SLOW)
            outcome: dict[str, Any] = {}
            try:
                outcome = await self._stream(job)
            except _UnwantedError:
                pass
            except Exception as error:
                outcome = {"result": None, "problem": as_input_error(error)}
            finally:
                job.answered = True
                if job.reminder is not None:
                    job.reminder.cancel()
                on_the_page(self._finish, job, **outcome)

    async def _stream(self, job: _Job) -> dict[str, Any]:
        """Publish the first result at once, and better ones at intervals. Return what is left to publish at the end."""
        if job.delay:
            await asyncio.sleep(job.delay)
            if job.superseded.is_set():
                return {}
        first, better = await in_background(job.first_result, self._compute)
        job.answered = True
        if better is None:
            return {"result": first, "problem": None}
        on_the_page(self._publish, job, result=first, problem=None)

        unpublished: dict[str, Any] = {}
        published_at = time.monotonic()
        async for result in _refinements(job, better):
            unpublished = {"result": result, "problem": None}
            if time.monotonic() - published_at >= SECONDS_BETWEEN_REFINEMENTS:
                on_the_page(self._publish, job, **unpublished)
                unpublished = {}
                published_at = time.monotonic()
        return {} if job.superseded.is_set() else unpublished

    def _remind(self, job: _Job, seconds: float) -> None:
        """After some seconds, and from then on at intervals, tell the page how the job stands."""

        def tell() -> None:
            job.is_slow = True
            on_the_page(self._tell_progress, job)
            self._remind(job, SECONDS_BETWEEN_REPORTS)

        job.reminder = asyncio.get_running_loop().call_later(seconds, tell)

    def _tell_progress(self, job: _Job) -> None:
        if job.times_forgotten == self._times_forgotten and not job.finished:
            self.param.update(slow=not job.answered, progress=job.progress)

    def _publish(self, job: _Job, **values: Any) -> None:
        if job.times_forgotten == self._times_forgotten:
            self.param.update(slow=False, **values)

    def _finish(self, job: _Job, **values: Any) -> None:
        job.finished = True
        self._publish(job, progress=None, **values)


async def _refinements(job: _Job, better: Generator[Any, None, None]) -> AsyncIterator[Any]:
    """Yield the better results until there are no more, or until the moment that the job is superseded."""
    superseded = asyncio.ensure_future(job.superseded.wait())
    step: Future[Any] | None = None
    try:
        await asyncio.wait([superseded], timeout=SECONDS_BEFORE_REFINING)
        while not job.superseded.is_set():
            step = _refining_threads.submit(job.next_result, better)
            stepped = asyncio.wrap_future(step)
            await asyncio.wait([stepped, superseded], return_when=asyncio.FIRST_COMPLETED)
            if job.superseded.is_set():
                _ignore(stepped)
            elif stepped.result() is _FINISHED:
                return
            else:
                yield stepped.result()
    finally:
        superseded.cancel()
        if step is None:
            better.close()
        else:
            step.add_done_callback(lambda _: better.close())  # A generator cannot be closed while it runs.


def _ignore(future: asyncio.Future[Any]) -> None:
    """Give up a future, so that asyncio logs no error of it as unheeded."""
    if not future.cancel():
        future.exception()


def on_the_page(change: Callable[..., object], *arguments: Any, **keywords: Any) -> None:
    """Make a change under the lock of the visitor's document, and send all that follows from it as one message.

    Panel can lose a change that is made while the browser is still connecting, so it waits for that too.
    """

    def held() -> None:
        with pn.io.hold():
            change(*arguments, **keywords)

    pn.state.onload(partial(pn.state.execute, held, schedule=True))
