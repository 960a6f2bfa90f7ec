"""Rules of the source that no linter holds."""

import ast
import collections
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("dashboard", "data_catalog", "sebs_core")
MODULES = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
MOST_MODULES = 15


def is_sequence(node):
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return is_text or isinstance(node, ast.JoinedStr | ast.List | ast.Tuple)


def is_count(node):
    """Say whether an expression is plainly a number of repeats, and so cannot be a boolean."""
    if isinstance(node, ast.Constant):
        return type(node.value) is int
    if isinstance(node, ast.Call):
        return ast.unparse(node.func) == "len"
    if isinstance(node, ast.BinOp):
        return is_count(node.left) or is_count(node.right)
    return isinstance(node, ast.Name | ast.Attribute) and ast.unparse(node).lower().endswith(("count", "ndim"))


def doubtful_repeats(code):
    found = []
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            for sequence, factor in [(node.left, node.right), (node.right, node.left)]:
                if is_sequence(sequence) and not is_count(factor):
                    found.append(ast.unparse(node))
    return found


@pytest.mark.parametrize("code", ['"s" * (count != 1)', "[note] * bool(names)", 'simulated * f"{name}"'])
def test_a_sequence_times_a_boolean_is_noticed(code):
    assert doubtful_repeats(code)


def test_no_text_or_list_is_multiplied_by_a_boolean():
    assert [each for path in MODULES for each in doubtful_repeats(path.read_text(encoding="utf-8"))] == []


def test_no_folder_holds_too_many_modules():
    counts = collections.Counter(path.parent for path in MODULES if path.name != "__init__.py")
    assert {folder: count for folder, count in counts.items() if count > MOST_MODULES} == {}


def test_no_file_name_is_used_twice():
    counts = collections.Counter(path.name for path in MODULES if path.name != "__init__.py")
    assert [name for name, count in counts.items() if count > 1] == []


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_the_folders_of_the_core_and_the_catalog_are_entered_by_their_fronts():
    side_doors = []
    for path in MODULES:
        for name in imported_modules(path):
            package, *rest = name.split(".")
            if package not in ("data_catalog", "sebs_core") or len(rest) < 2:
                continue
            folder = ROOT / package / rest[0]
            is_module = (folder / rest[1]).is_dir() or (folder / f"{rest[1]}.py").exists()
            if is_module and not path.is_relative_to(folder):
                side_doors.append(f"{path.relative_to(ROOT)} imports {name}")
    assert side_doors == []


def test_importing_the_catalog_loads_neither_numba_nor_dask():
    code = "import sys, data_catalog; print(*sorted({'dask', 'numba', 'xarray'} & set(sys.modules)))"
    loaded = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert loaded.stdout.split() == ["xarray"]
