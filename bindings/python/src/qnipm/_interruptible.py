"""Lets Ctrl-C stop a call into the library.

Python runs signal handlers only on the main thread, and only between its own instructions. So the call
runs on a second thread while the main one waits, where a handler can raise. That thread is kept for the next
call, since starting one takes longer than a small solve.
"""

from __future__ import annotations

import contextvars
import os
import queue
import sys
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

Outcome = TypeVar("Outcome")

# How long one wait lasts. Windows does not wake a waiting thread for Ctrl-C, and elsewhere the signal may
# go to another thread. Chosen to be shorter than a person notices.
WAIT_SECONDS = 0.05


class _Job(Generic[Outcome]):
    """A call, and what came of it. The waiting side is safe wherever a signal handler raises in it."""

    outcome: Outcome
    error: BaseException | None = None
    done = False

    def __init__(self, call: Callable[[], Outcome]) -> None:
        self._call, self._context = call, contextvars.copy_context()
        self._owner: dict[str, str] = {}
        # A bare lock, since a handler that raises inside a Condition's wait can leave that one broken.
        self.running = threading.Lock()
        self.running.acquire()

    def claim(self, side: str) -> bool:
        """Whether `side` asked first: the worker to make the call, or the caller to cancel it."""
        return self._owner.setdefault("side", side) == side

    def work(self) -> None:
        if self.claim("worker"):
            try:
                self.outcome = self._context.run(self._call)
            except BaseException as error:  # noqa: BLE001
                self.error = error
        self.done = True

    def wait(self) -> None:
        while not self.done:
            self.running.acquire(True, WAIT_SECONDS)


class _Worker(threading.Thread):
    """Does the jobs in its queue, until it finds None there."""

    busy = False

    def __init__(self) -> None:
        super().__init__(name="qnipm", daemon=True)
        self.jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()

    def run(self) -> None:
        while (job := self.jobs.get()) is not None:
            self.busy = True
            job.work()
            self.busy = False
            running = job.running
            # A job that was kept would keep the caller's problem and solver alive.
            del job
            running.release()


# The worker, once there is one. Only the main thread gives it jobs.
_kept: list[_Worker] = []


def _may_hand_over() -> bool:
    """Not from a signal handler that runs during a call, nor as the interpreter ends, when no other thread runs."""
    on_main = threading.current_thread() is threading.main_thread()
    return on_main and not sys.is_finalizing() and not (_kept and _kept[0].busy)


def _end_worker() -> None:
    if _kept and _may_hand_over():
        worker = _kept.pop()
        worker.jobs.put(None)
        worker.join()


if hasattr(os, "register_at_fork"):
    # A child has none of its parent's threads, and Python warns of a fork while there are any.
    os.register_at_fork(before=_end_worker, after_in_child=_kept.clear)


def run(call: Callable[[], Outcome], stop: Callable[[], object], reset: Callable[[], object]) -> Outcome:
    """Runs `call`. If a signal handler raises, calls `stop`, waits for the end, calls `reset`, and raises that."""
    if not _may_hand_over():
        return call()
    if not _kept:
        (worker := _Worker()).start()
        _kept.append(worker)
    job = _Job(call)
    try:
        _kept[0].jobs.put(job)
        job.wait()
    except BaseException:
        # The call uses the caller's objects, so it must end first, however often Ctrl-C is pressed.
        while not (job.claim("caller") or job.done):
            try:
                stop()
                job.wait()
            except BaseException:  # noqa: BLE001, S112
                continue
        reset()
        raise
    if job.error is not None:
        raise job.error
    return job.outcome
