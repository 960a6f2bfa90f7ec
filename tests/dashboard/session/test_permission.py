import subprocess
import sys
from pathlib import Path

import pytest

from dashboard.session.permission import comes_from_this_machine, has_other_names

OWN = {"Host": "localhost:5006"}


@pytest.mark.parametrize(
    ("address", "headers", "address_bar", "is_host"),
    [
        ("127.0.0.1", OWN, "", True),
        ("::1", {"Host": "[::1]:5006"}, "[::1]", True),
        ("127.0.0.1", {"Host": "127.0.0.1:5006"}, "127.0.0.1", True),
        ("192.0.2.7", OWN, "localhost", False),
        ("127.0.0.1", OWN | {"X-Forwarded-For": "127.0.0.1"}, "", False),
        ("127.0.0.1", OWN | {"X-Real-Ip": "192.0.2.7"}, "", False),
        ("127.0.0.1", OWN | {"Forwarded": "for=192.0.2.7"}, "", False),
        ("127.0.0.1", {"Host": "teach.example.org"}, "", False),
        ("127.0.0.1", {"Host": "localhost.example.org"}, "", False),
        ("127.0.0.1", OWN, "teach.example.org", False),
        ("127.0.0.1", {}, "", False),
    ],
)
def test_only_a_direct_request_from_this_machine_is_the_hosts(address, headers, address_bar, is_host):
    assert comes_from_this_machine(address, headers, address_bar) == is_host


def test_a_server_with_another_name_trusts_no_address():
    serve = ["python", "panel", "serve", "app.py"]
    assert not has_other_names([*serve, "--port", "5007"], {})
    assert has_other_names([*serve, "--allow-websocket-origin=teach.example.org"], {})
    assert has_other_names(serve, {"BOKEH_ALLOW_WS_ORIGIN": "*"})


def test_the_key_changes_at_each_start():
    command = [sys.executable, "-c", "from dashboard.session.permission import print_key; print_key()"]
    starts = [subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, check=True) for _ in range(2)]
    assert len({start.stderr.split()[-1] for start in starts}) == 2
