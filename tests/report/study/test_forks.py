"""Programs run in a process of their own, as the test runner may have threads, and has matplotlib."""

import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import pytest

from combcompare.report.study.forks import side_by_side
from combcompare.results.cores import cores_for
from tests.folders import contents

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
OPENING = """
import os, signal, sys, time, psutil
from combcompare.report.study import forks
here = os.getpid()
"""


def printed(program, folder=None):
    code = OPENING + textwrap.dedent(program)
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=folder, timeout=100
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@on_linux
def test_tasks_are_shared_and_come_back_in_order():
    program = """
        made = forks.side_by_side([lambda n=n: (n, os.getpid()) for n in range(5)], 3)
        print(*(n for n, _ in made), len({pid for _, pid in made}), psutil.Process().children())
    """
    assert printed(program) == ["0", "1", "2", "3", "4", "3", "[]"]


@on_linux
@pytest.mark.parametrize("fault", ["1 / 0", "os.kill(os.getpid(), signal.SIGKILL)", "time.sleep(99)"])
def test_what_a_copy_fails_to_do_is_done_here(fault):
    program = f"""
        forks._PATIENCE_SECONDS = 0.2
        print(*forks.side_by_side([lambda: "done" if os.getpid() == here else {fault}] * 2, 2))
    """
    assert printed(program) == ["done", "done"]


@on_linux
@pytest.mark.parametrize("when", ["pass", "os.register_at_fork(after_in_parent=interrupt); first = int"])
def test_an_interruption_is_heard_and_leaves_no_copy(when):
    program = f"""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        first = interrupt = lambda: signal.raise_signal(signal.SIGINT)
        {when}
        try:
            forks.side_by_side([first, lambda: time.sleep(99)], 2)
        except KeyboardInterrupt:
            print("interrupted", psutil.Process().children())
    """
    assert printed(program) == ["interrupted", "[]"]


def test_a_program_with_threads_is_never_copied():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(side_by_side, [os.getpid] * 2, 2).result() == [os.getpid()] * 2


@on_linux
@pytest.mark.skipif(cores_for(None) == 1, reason="needs two cores")
def test_a_report_is_the_same_wherever_it_is_drawn(write, tmp_path):
    write(
        "s.toml", "tolerance = '20 K'\nunits = 'degC'\n[case]\nfuel = 'CH4'\n[sweep]\nphi = [0.8, 1.0, 1.2]"
    )
    program = """
        import combcompare as cc
        cc.run_study("s.toml", "shared", export="pdf")
        print("matplotlib" in sys.modules, psutil.Process().children())
        del os.fork
        cc.run_study("s.toml", "alone", export="pdf", jobs=1)
    """
    assert printed(program, tmp_path) == ["False", "[]"]
    assert contents(tmp_path / "shared") == contents(tmp_path / "alone")
