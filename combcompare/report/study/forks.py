"""Work done in a copy of this process, which costs no second start-up.

A copy is only ever a help: if it cannot be made, fails or falls silent, the caller does the work itself.
"""

import gc
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe
from pickle import PicklingError
from typing import Any, NoReturn, TypeVar

_PATIENCE_SECONDS = 60
_Made = TypeVar("_Made")


def can_fork() -> bool:
    """Windows cannot, macOS's libraries do not bear it, and another thread may hold a lock for good.

    Notebooks and the browser have such threads.
    """
    return sys.platform == "linux" and threading.active_count() == 1


class Fork:
    """Our end of the line to a copy."""

    def __init__(self, line: Connection) -> None:
        self._line = line

    def ask(self, *arguments: Any) -> None:
        try:
            self._line.send(arguments)
        except (OSError, PicklingError, TypeError, AttributeError):
            self._line.close()

    def answer(self) -> Any:
        """None if there is none."""
        with suppress(OSError, EOFError):
            return self._line.recv() if self._line.poll(_PATIENCE_SECONDS) else None
        return None


@contextmanager
def forked(work: Callable[..., Any], prepare: Callable[[], Any] = lambda: None) -> Iterator[Fork]:
    """The copy prepares at once, works when it is asked, and never outlives the block."""
    ours, theirs = Pipe()
    parent, copy = os.getpid(), None
    try:
        with suppress(OSError), _undisturbed():
            copy = os.fork()
        if copy == 0:
            ours.close()
            _serve(theirs, work, prepare)
        theirs.close()
        yield Fork(ours)
    finally:
        if os.getpid() != parent:  # whatever happens, Ctrl-C too, the copy must not go on as the program
            os._exit(1)
        ours.close()
        if copy:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(copy, signal.SIGKILL)
                os.waitpid(copy, 0)


@contextmanager
def _undisturbed() -> Iterator[None]:
    """Ctrl-C waits, as it would be lost in the hooks that libraries run at a fork."""
    heard: list[int] = []
    if callable(usual := signal.getsignal(signal.SIGINT)):
        signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    try:
        # Python warns of the idle threads of BLAS and Arrow, though both provide for a fork.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            yield
    finally:
        if callable(usual):
            signal.signal(signal.SIGINT, usual)
        if heard:
            signal.raise_signal(signal.SIGINT)


def _serve(line: Connection, work: Callable[..., Any], prepare: Callable[[], Any]) -> NoReturn:
    gc.freeze()  # the program's garbage, such as a temporary folder, is not the copy's to clear
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):  # nor are its signals the copy's to handle
            signal.signal(number, signal.SIG_DFL)
    prepare()
    line.send(work(*line.recv()))
    os._exit(0)


def side_by_side(tasks: Sequence[Callable[[], _Made]], cores: int) -> list[_Made]:
    """What each task returns, in order."""
    count = max(min(cores, len(tasks)), 1) if can_fork() else 1
    own, *others = (tasks[first::count] for first in range(count))
    with ExitStack() as stack:
        forks = []
        for share in others:
            forks.append(stack.enter_context(forked(partial(_in_turn, share))))
            forks[-1].ask()
        shares = [_in_turn(own)]
        shares += [fork.answer() or _in_turn(share) for fork, share in zip(forks, others, strict=True)]
    return [shares[number % count][number // count] for number in range(len(tasks))]


def _in_turn(tasks: Sequence[Callable[[], _Made]]) -> list[_Made]:
    return [task() for task in tasks]
