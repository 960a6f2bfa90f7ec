import subprocess
import sys
from pathlib import Path

WATCH = """
import sys
import dashboard.compute.inputs

listed = []
sys.addaudithook(lambda event, _: event == "import" and listed.append("dask.dataframe" in sys.modules))
import datashader

print(any(listed) == ("dask.dataframe" in sys.modules), len(listed) > 10)
"""


def test_dask_dataframe_is_never_listed_as_loaded_unless_it_loads():
    done = subprocess.run([sys.executable, "-c", WATCH], cwd=Path(__file__).parents[3], capture_output=True, text=True)
    assert done.stdout.split() == ["True", "True"], done.stderr
