"""Runs a computation off the server's event loop, and publishes its newest result as a parameter."""

import asyncio
import contextlib
import contextvars
import logging
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import panel as pn
import param

from dashboard.compute.inputs.estimates import last_result
from sebs_core.errors import InputError

SECONDS_UNTIL_SLOW = 1.0
SECONDS_BEFORE_REFINING = 0.25
"""While a slider is dragged, the next request comes in this pause, before any long work has been started."""
SECONDS_BETWEEN_REFINEMENTS = 0.4

Result = TypeVar("Result")

_threads = ThreadPoolExecutor(96, "sebs-view")  # Most of them only wait, for a long mean or for data to open.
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


@dataclass(eq=False)
class _Job:
    """One request, and how far it has got."""

    request: Any
    times_forgotten: int
    """The Computation's count when it was asked. Once that has risen, nothing of this job is published."""
    superseded: asyncio.Event = field(default_factory=asyncio.Event)
    answered: bool = False
    finished: bool = False


class Computation(param.Parameterized):
    """One request runs at a time, and of those that arrive meanwhile only the newest follows it.

    A request's first result is published even if a newer request is waiting, so that a dragged slider shows progress.
    Its later results are dropped then, and the work on them is stopped.
    """

    result = param.Parameter(doc="The newest result, or None.")
    problem = param.Parameter(doc="The InputError that came in place of a result, or None.")
    slow = param.Boolean(doc="Whether a request has gone unanswered for a while.")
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

    def ask(self, request: Any) -> None:
        """Start on a request, unless it is equal to the last."""
        if self._job is not None:
            if request == self._job.request:
                return
            self._job.superseded.set()
        job = _Job(request, self._times_forgotten)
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
        self.slow = False

    def _results(self, request: Any) -> Generator[Any, None, None]:
        found = self._compute(request)
        if isinstance(found, Iterator):
            yield from found
        else:
            yield found

    def _answer_at_once(self, job: _Job) -> None:
        """Compute the exact result in this thread, and publish it."""
        try:
            result = last_result(self._results(job.request))
        except Exception as error:
            self._publish(job, result=None, problem=as_input_error(error))
        else:
            self._publish(job, result=result, problem=None)
        self._finish(job)

    @param.depends("_job", watch=True)
    async def _answer(self) -> None:
        """Work on the newest request, as soon as the work on the one before it has stopped."""
        async with self._one_at_a_time:
            job = self._job
            if job is None or job.answered or job.finished:
                return  # An earlier call has dealt with the newest request.
            reminder = asyncio.get_running_loop().call_later(SECONDS_UNTIL_SLOW, on_the_page, self._say_slow, job)
            results = self._results(job.request)
            try:
                await self._stream(job, results)
            except Exception as error:
                on_the_page(self._publish, job, result=None, problem=as_input_error(error))
            finally:
                job.answered = True
                reminder.cancel()
                await in_background(results.close)
                on_the_page(self._finish, job)

    async def _stream(self, job: _Job, results: Iterator[Any]) -> None:
        """Publish the first result at once, and better ones at intervals, until the job ends or is superseded."""
        first = await in_background(next, results)
        job.answered = True
        on_the_page(self._publish, job, result=first, problem=None)
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(job.superseded.wait(), SECONDS_BEFORE_REFINING)

        unpublished = None
        published_at = time.monotonic()
        while not job.superseded.is_set():
            newer = await in_background(next, results, _FINISHED)
            if newer is not _FINISHED:
                unpublished = newer
            is_due = newer is _FINISHED or time.monotonic() - published_at >= SECONDS_BETWEEN_REFINEMENTS
            if is_due and unpublished is not None and not job.superseded.is_set():
                on_the_page(self._publish, job, result=unpublished, problem=None)
                unpublished = None
                published_at = time.monotonic()
            if newer is _FINISHED:
                return

    def _publish(self, job: _Job, **values: Any) -> None:
        if job.times_forgotten == self._times_forgotten:
            self.param.update(slow=False, **values)

    def _say_slow(self, job: _Job) -> None:
        if job.times_forgotten == self._times_forgotten and not job.answered:
            self.slow = True

    def _finish(self, job: _Job) -> None:
        job.finished = True


def on_the_page(change: Callable[..., object], *arguments: Any, **keywords: Any) -> None:
    """Make a change under the lock of the visitor's document, and send all that follows from it as one message.

    Panel can lose a change that is made while the browser is still connecting, so it waits for that too.
    """

    def held() -> None:
        with pn.io.hold():
            change(*arguments, **keywords)

    pn.state.onload(partial(pn.state.execute, held, schedule=True))
