"""Tells the person who runs the server, the host, from the visitors. Only the host may download or enter a login.

A proxy on the host's machine makes every request come from that machine, and need not say that it passed one on. So an
address alone proves nothing. It is trusted only on a server that browsers can reach under no other name than the
machine's own. On any other, the host proves who they are with a key that the server prints in its terminal.
"""

import base64
import functools
import hmac
import ipaddress
import multiprocessing
import os
import secrets
import sys
from collections.abc import Mapping, Sequence
from urllib.parse import urlsplit

import panel as pn

POLICY_VARIABLE = "SEBS_DOWNLOADS"
"""`visitors` lets everyone download. Any other value, such as `key`, makes even the host enter the key."""
_FORWARDING_HEADERS = ("forwarded", "x-forwarded-", "x-real-ip", "via")
_ORIGIN_OPTION = "--allow"
"""How `--allow-websocket-origin` begins, even if it is abbreviated. No proxy works without that option."""
_KEY_BYTES = 12


class Permission:
    """Whether one visitor may start a download."""

    def __init__(self) -> None:
        self._arrived_as_host = _is_the_host()
        self._has_the_key = False

    @property
    def granted(self) -> bool:
        """Whether they may. It is judged again each time, as the browser reports its address only once it is loaded."""
        if self._has_the_key or os.environ.get(POLICY_VARIABLE) == "visitors":
            return True
        return self._arrived_as_host and _is_the_host()

    def try_key(self, key: str) -> bool:
        """Grant the permission if the key is the server's, and say whether it was."""
        self._has_the_key = secrets.compare_digest(key.strip().encode(), _server_key().encode())
        return self._has_the_key


@functools.cache
def print_key() -> None:
    """Show the key in the server's terminal, the first time that a page asks for it."""
    advice = f"If you run this server, enter this key in the page to allow a download: {_server_key()}"
    print(advice, file=sys.stderr, flush=True)


def comes_from_this_machine(remote_address: str, headers: Mapping[str, str], address_bar: str = "") -> bool:
    """Say whether a request came straight from a browser on this machine.

    `address_bar` is the host name that the browser shows, or is empty if that is not yet known.
    """
    named = {name.lower(): value for name, value in headers.items()}
    if any(name.startswith(_FORWARDING_HEADERS) for name in named):
        return False
    asked_for = urlsplit(f"//{named.get('host', '')}").hostname or ""
    return all(map(_is_this_machine, [remote_address, asked_for, address_bar or asked_for]))


def has_other_names(command: Sequence[str], environment: Mapping[str, str]) -> bool:
    """Say whether the server was started so that browsers can reach it under another name than the machine's own."""
    if environment.get("BOKEH_ALLOW_WS_ORIGIN"):
        return True
    return any(word.startswith(_ORIGIN_OPTION) for word in command)


def _server_key() -> str:
    """Return a key that is new at each start, and the same in all of the server's processes.

    This module is imported only after the server has forked, so a key drawn here would differ between them. The key is
    derived from the random secret that Python draws earlier, and that each of them inherits.
    """
    inherited_secret = multiprocessing.current_process().authkey
    digest = hmac.digest(inherited_secret, b"the key to downloads", "sha256")
    return base64.urlsafe_b64encode(digest[:_KEY_BYTES]).decode()


def _is_the_host() -> bool:
    """Say whether the present visitor is the host. A notebook or a script has no visitors but its host."""
    document = pn.state.curdoc
    if document is None or document.session_context is None:
        return True
    if os.environ.get(POLICY_VARIABLE) or has_other_names(sys.orig_argv, os.environ):
        return False
    # Bokeh's wrapper takes its headers from a token that the visitor can write, so the request inside it is read.
    request = getattr(document.session_context.request, "_request", None)
    if request is None:
        return False
    address_bar = pn.state.location.hostname if pn.state.location else ""
    return comes_from_this_machine(request.remote_ip, request.headers, address_bar)


def _is_this_machine(name: str) -> bool:
    try:
        return ipaddress.ip_address(name.strip("[]")).is_loopback
    except ValueError:
        return name == "localhost"
