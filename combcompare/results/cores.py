"""How many cores may read a folder and draw its report."""

import os

_MOST = 4  # more would add memory, and hardly any speed


def cores_for(jobs: int | None) -> int:
    """No more than `jobs`, nor than this process may use.

    >>> cores_for(1)
    1
    """
    present = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(present, _MOST, jobs if jobs and jobs > 0 else _MOST)
