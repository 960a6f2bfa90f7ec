import inspect
from pathlib import Path

import pytest

from sebs_core import arithmetic, flags
from sebs_core._compiler import solver_kernel, solver_loop, vector_math, vector_workspace, workspace
from sebs_core.physics import Forms

EQUATION_FILES = {inspect.getfile(each) for each in arithmetic.EQUATIONS if each.__module__.startswith("sebs_core.")}
OTHER_INLINED_FILES = {module.__file__ for module in (flags, vector_math, vector_workspace, workspace)}


@pytest.mark.parametrize("file", sorted(EQUATION_FILES | OTHER_INLINED_FILES), ids=lambda file: Path(file).name)
def test_an_edit_to_anything_that_the_solver_inlines_changes_its_fingerprint(file, monkeypatch):
    fingerprints = []
    build_kernel = solver_kernel.build_kernel
    read_bytes = Path.read_bytes

    def build_and_note(forms, fingerprint):
        fingerprints.append(fingerprint)
        return build_kernel(forms, fingerprint)

    def read_as_edited(path):
        return b"edited" if path == Path(file) else read_bytes(path)

    make_kernel = solver_loop.compiled_kernel.__wrapped__
    forms = Forms(yang=False, paulson=False, bulk=False, ceiling=False)
    monkeypatch.setattr(solver_kernel, "build_kernel", build_and_note)
    make_kernel(forms)
    make_kernel(forms)
    monkeypatch.setattr(Path, "read_bytes", read_as_edited)
    make_kernel(forms)
    assert fingerprints[0] == fingerprints[1] != fingerprints[2]
