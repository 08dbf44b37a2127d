"""Processes that work through tasks. One that crashes or hangs costs its own task and no other.

The standard pools fail every task when one process dies, and cannot say whose it was.
"""

import gc
import multiprocessing
import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

TIME_LIMIT_S = 1800


@dataclass(frozen=True)
class Crash:
    cause: str


def work_through(
    tasks: Iterable[Task], work: Callable[[Task], Outcome], process_count: int
) -> Iterator[tuple[Task, Outcome | Crash]]:
    """In the order in which they end. A task is only drawn once a process is free for it.

    The processes are forks, so they start with whatever this one has imported and loaded.
    """
    processes: dict[Any, Any] = {}
    busy: dict[Any, Task] = {}

    def start() -> Connection:
        ours, theirs = multiprocessing.Pipe()
        inherited = [ours, *processes]
        process = multiprocessing.get_context("fork").Process(
            target=_serve, args=(theirs, inherited, work), daemon=True
        )
        process.start()
        theirs.close()
        processes[ours] = process
        return ours

    def end(pipe: Connection) -> int | None:
        process = processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        return process.exitcode

    def collect() -> tuple[Task, Outcome | Crash]:
        pipe: Any = wait(list(busy))[0]
        task = busy.pop(pipe)
        try:
            return task, pipe.recv()
        except (EOFError, OSError):
            return task, _crash(end(pipe))

    try:
        for task in tasks:
            ended = [collect()] if len(busy) == process_count else []
            pipe = next((each for each in processes if each not in busy), None) or start()
            busy[pipe] = task
            # If it has died while idle, collect() finds that.
            with suppress(OSError):
                pipe.send(task)
            yield from ended
        while busy:
            yield collect()
    finally:
        for pipe in list(processes):
            end(pipe)


def _serve(pipe: Connection, inherited: list[Connection], work: Callable[[Any], Any]) -> None:
    # With these closed, the pipe ends when the parent does, even if that is killed.
    for each in inherited:
        each.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    # The collector would otherwise go through the imported libraries, and so copy their memory.
    gc.freeze()
    with suppress(EOFError, ConnectionError):
        while True:
            task = pipe.recv()
            signal.alarm(TIME_LIMIT_S)
            outcome = work(task)
            signal.alarm(0)
            pipe.send(outcome)


def _crash(exit_code: int | None) -> Crash:
    if exit_code == -signal.SIGALRM:
        return Crash(f"It took over {TIME_LIMIT_S // 60} minutes, and was stopped. Check the file.")
    return Crash(
        "Its process was cut short, most likely for lack of memory. Run the command again with "
        "fewer --jobs."
    )
