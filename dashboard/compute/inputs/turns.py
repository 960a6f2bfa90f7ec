"""The one queue in which all visitors' long jobs take turns, and in which they leave room for first answers.

A first answer is the work between a visitor's action and the first picture of it. It never queues. A long job is cut
into pieces, and each piece waits for a turn. Turns are given in the order in which they were asked for.
"""

import collections
import contextlib
import math
import threading
import time
from collections.abc import Iterator

from sebs_core.threads import thread_count

SECONDS_OF_PRECEDENCE = 0.5
"""No turn begins while a first answer is under way, unless that has taken this long, as a download does."""
SECONDS_OF_A_SPARE_CORE = 2.0
"""For this long after a first answer has begun, long jobs leave one core to the next."""
SECONDS_OF_A_TURN = 0.2
"""After this long, `pass_on` lets the next in the queue have the turn."""
_SECONDS_BETWEEN_LOOKS = 0.05


class Turns:
    """A queue of threads that wait to do a piece of long work. At most one turn for each core runs at a time."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: collections.deque[int] = collections.deque()
        self._turns: dict[int, float] = {}
        """When each turn that is running began, by its thread."""
        self._first_answers: dict[int, float] = {}
        """When each first answer that is under way began, by its thread."""
        self._latest_first_answer = -math.inf

    @contextlib.contextmanager
    def first_answer(self) -> Iterator[None]:
        """Within this, the thread works on a first answer, and long jobs make room for it."""
        with self._changed:
            self._latest_first_answer = time.monotonic()
            self._first_answers[threading.get_ident()] = self._latest_first_answer
        try:
            yield
        finally:
            self.give_up_precedence()

    def give_up_precedence(self) -> None:
        """Stop counting this thread's work as a first answer, because it is done or has turned out to be long."""
        with self._changed:
            self._first_answers.pop(threading.get_ident(), None)
            self._changed.notify_all()

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        """Wait for a turn, and hold it within this. The work in it must not itself wait for another turn."""
        self.give_up_precedence()
        self._begin_turn()
        try:
            yield
        finally:
            self._end_turn()

    def pass_on(self) -> None:
        """Within a turn, go to the back of the queue if the turn's time is up or its core is needed."""
        with self._changed:
            is_up = time.monotonic() - self._turns[threading.get_ident()] >= SECONDS_OF_A_TURN
            is_in_the_way = len(self._turns) > self._most_turns()
        if is_up or is_in_the_way:
            self._end_turn()
            self._begin_turn()

    @property
    def queue_length(self) -> int:
        """The number of threads that wait for a turn."""
        return len(self._waiting)

    def _begin_turn(self) -> None:
        thread = threading.get_ident()
        with self._changed:
            self._waiting.append(thread)
            try:
                while self._waiting[0] != thread:
                    self._changed.wait()
                while len(self._turns) >= self._most_turns():
                    self._changed.wait(_SECONDS_BETWEEN_LOOKS)  # Room also comes as time passes.
                self._turns[thread] = time.monotonic()
            finally:
                self._waiting.remove(thread)
                self._changed.notify_all()

    def _end_turn(self) -> None:
        with self._changed:
            self._turns.pop(threading.get_ident(), None)
            self._changed.notify_all()

    def _most_turns(self) -> int:
        """Return how many turns may run just now."""
        now = time.monotonic()
        if any(now - began < SECONDS_OF_PRECEDENCE for began in self._first_answers.values()):
            return 0
        if now - self._latest_first_answer < SECONDS_OF_A_SPARE_CORE:
            return max(thread_count() - 1, 1)
        return thread_count()


TURNS = Turns()
