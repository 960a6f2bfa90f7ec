import doctest
import subprocess
import sys
from pathlib import Path

import pytest

import sebs_core

IMPORT_EVERY_FRONT = """
import sys
import sebs_core, sebs_core.physics, sebs_core.surface, sebs_core.solar, sebs_core.analysis, sebs_core._compiler
from sebs_core.threads import on_threads
on_threads(abs, range(3))
print([name for name in ("numba", "llvmlite", "dask") if name in sys.modules])
"""


def test_importing_the_core_loads_neither_numba_nor_dask():
    command = [sys.executable, "-c", IMPORT_EVERY_FRONT]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], check=True, capture_output=True, text=True)
    assert run.stdout == "[]\n"


@pytest.mark.parametrize("name", ["solve", "Scheme", "Flag", "InputError"])
def test_the_examples_in_a_public_docstring_hold(name):
    docstring = getattr(sebs_core, name).__doc__
    examples = doctest.DocTestParser().get_doctest(docstring, {}, name, None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted
    assert not outcome.failed
