import subprocess
import sys

SCRIPT = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from combcompare.cli.main import main
main()
"""


def test_one_case_loads_nothing_that_only_studies_and_files_need():
    ran = subprocess.run([sys.executable, "-c", SCRIPT, "compare", "CH4"], capture_output=True, text=True)
    assert "2225.4" in ran.stdout
    ours = ("study", "results", "own_work", "calculators", "analysis.validity", "inputs.reader")
    heavy = {"matplotlib", "joblib", "openpyxl", "pint", "jinja2", *(f"combcompare.{name}" for name in ours)}
    assert not heavy & set(ran.stderr.split())
