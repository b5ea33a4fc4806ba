"""A worker process lives as long as its run. This module is light, as it is the first that a worker loads."""

import gc
import os
import signal
import threading
import time
from contextlib import suppress

_LOOK_EVERY_SECONDS = 0.2


def serve(parent: int) -> None:
    """Prepare this process to work for `parent`, and to end when that process ends."""
    # Ctrl-C reaches the workers too, but it is the parent that stops them.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)  # else it keeps looking for garbage among the libraries as they load
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """End this process when its parent has gone, as a parent that is killed cannot stop its workers."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_LOOK_EVERY_SECONDS)
    os._exit(1)
