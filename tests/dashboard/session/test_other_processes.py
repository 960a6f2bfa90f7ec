import os

import pytest

from dashboard.session.other_processes import process_count


@pytest.mark.parametrize(
    ("options", "count"),
    [("", 1), ("--num-threads 8", 1), ("--num-procs 3", 3), ("--num-procs=3", 3), ("--num-procs 0", os.cpu_count())],
)
def test_the_processes_are_counted_from_the_command(options, count):
    assert process_count(f"python -m panel serve app.py {options} --port 5007".split()) == count
