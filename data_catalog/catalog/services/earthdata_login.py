"""Finds the Earthdata login to use, and knows the forms in which a server might repeat it."""

import base64
import html
import json
import os
from typing import NamedTuple
from urllib.parse import quote, quote_plus

from data_catalog.catalog.transfer import Login, LoginNeededError

_REGISTER = (
    'Register at https://urs.earthdata.nasa.gov and approve the applications "NASA GESDISC DATA ARCHIVE" and "Hyrax '
    'in the cloud".'
)
_HELP_WITH_A_KEPT_LOGIN = (
    f"{_REGISTER} Then set EARTHDATA_TOKEN, or EARTHDATA_USERNAME and EARTHDATA_PASSWORD, or put `machine "
    "urs.earthdata.nasa.gov login NAME password PASSWORD` in ~/.netrc."
)
_HELP_WITH_A_GIVEN_LOGIN = f"{_REGISTER} Then give a token, or else a name and a password."


class FoundLogin(NamedTuple):
    """A login, with the words that messages about it need."""

    login: Login
    origin: str
    """Where it comes from, such as "from the environment"."""
    help: str
    """How to set up a login there."""


def find_login(given: Login | None, login_host: str) -> FoundLogin:
    """Return the login that the caller gave, or else the one in the environment or in `~/.netrc`."""
    found = _kept_login(login_host) if given is None else FoundLogin(given, "as given", _HELP_WITH_A_GIVEN_LOGIN)
    login = Login(found.login.name.strip(), found.login.password, found.login.token.strip())
    if not _is_complete(login):
        raise LoginNeededError(f"No Earthdata login is set. {found.help}")
    if not _can_be_sent(login):
        raise LoginNeededError(f"The Earthdata login {found.origin} has a character that cannot be sent. {found.help}")
    return found._replace(login=login)


def spellings_of(login: Login) -> set[str]:
    """Return each part of a login as it is, and as a header, an address, a web page or JSON would write it."""
    spellings = set()
    for part in filter(None, (login.name, login.password, login.token)):
        spellings |= {part, quote(part), quote(part, safe=""), quote_plus(part), html.escape(part)}
        spellings.add(json.dumps(part)[1:-1])
    if login.password:
        pair = f"{login.name}:{login.password}".encode("latin-1", errors="replace")
        spellings.add(base64.b64encode(pair).decode().rstrip("="))
    return spellings


def _kept_login(login_host: str) -> FoundLogin:
    from requests.utils import get_netrc_auth

    login = Login(
        name=os.environ.get("EARTHDATA_USERNAME", ""),
        password=os.environ.get("EARTHDATA_PASSWORD", ""),
        token=os.environ.get("EARTHDATA_TOKEN", ""),
    )
    if _is_complete(login):
        return FoundLogin(login, "from the environment", _HELP_WITH_A_KEPT_LOGIN)
    name, password = get_netrc_auth(f"https://{login_host}") or ("", "")
    return FoundLogin(Login(name, password), "from the netrc", _HELP_WITH_A_KEPT_LOGIN)


def _is_complete(login: Login) -> bool:
    return bool(login.token or (login.name and login.password))


def _can_be_sent(login: Login) -> bool:
    """Say whether a login fits in a header. The error that `requests` raises for one that does not would quote it."""
    text = login.token or login.name + login.password
    last_latin_letter = "\xff"
    return text.isprintable() and max(text) <= last_latin_letter
