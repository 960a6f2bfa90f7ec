"""The public test data is brought into its layout, and with no more than that a test passes or is skipped."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

from data_catalog.catalog.remote_files import Remote
from tests.fetch_data import STILL_SKIPPED, fetch_data
from tests.public_data import FOLDER, PUBLIC_FILES

TESTS = Path(__file__).parent
TRIAL = """
from tests.conftest import data

def test_public(data):
    assert (data / "tower_formats" / "Linzhi.mat").is_file()
    assert len(list(data.glob("grids/gldas_2022/*.nc4"))) == 12
    assert not (data / "scenes" / "l8_c1_sudan" / "absent.toml").exists()

def test_a_folder_that_is_not_public(data):
    (data / "towers" / "QOMS.csv").read_text()

def test_a_search_of_a_partly_public_folder(data):
    assert len(list(data.glob("tower_formats/*"))) > 10

def test_a_partly_public_folder_as_a_source(data):
    assert not f"{data / 'scenes'}"
"""


def run_python(*arguments, folder):
    environment = os.environ | {"SEBS_TEST_DATA": str(folder), "SEBS_NO_SKIPS": "", "PYTHONPATH": str(TESTS.parent)}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=environment, cwd=folder.parent, capture_output=True, text=True, check=False)


def test_a_damaged_or_absent_file_is_put_in_its_place_and_the_size_comes_first(tmp_path, monkeypatch, capsys):
    (mirror := tmp_path / "mirror").mkdir()
    monkeypatch.setenv("SEBS_DATA_MIRROR", str(mirror))
    files = {}
    for name in "abc":
        (mirror / name).write_bytes(content := f"simulated {name}".encode())
        files[f"grids/{name}"] = Remote(f"unused/{name}", hashlib.sha256(content).hexdigest(), 1_400_000)
    folder = tmp_path / "data"
    fetch_data(folder, files)
    assert capsys.readouterr().out.startswith(f"{folder} lacks 3 of the 3 public files: 5 MB.")

    (folder / "grids" / "b").write_text("damaged")
    fetch_data(folder, files)
    assert "lacks 1 of the 3" in capsys.readouterr().out
    assert {path.name: path.read_text() for path in folder.glob("grids/*")} == {n: f"simulated {n}" for n in "abc"}


def test_with_the_public_files_alone_a_test_that_needs_more_is_skipped(data, tmp_path):
    folder = tmp_path / "data"
    fetched = run_python("-m", "tests.fetch_data", folder=folder)
    assert fetched.returncode == 0, fetched.stderr
    assert "data_catalog/derive/test_masts.py" in fetched.stdout
    assert all((folder / path).read_bytes() == (FOLDER / path).read_bytes() for path in PUBLIC_FILES)

    (tmp_path / "test_trial.py").write_text(TRIAL)
    printed = run_python("-m", "pytest", "-rs", "test_trial.py", folder=folder).stdout
    assert "1 passed, 3 skipped" in printed, printed
    assert "test_trial.py:10: needs towers of the test data" in printed


def test_the_files_that_are_said_to_be_skipped_exist():
    assert not [path for paths in STILL_SKIPPED.values() for path in paths if not (TESTS / path).is_file()]
