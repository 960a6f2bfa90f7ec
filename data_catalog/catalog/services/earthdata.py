"""Talks to NASA Earthdata: it logs in, lists the granules (files) of a collection, and downloads them.

No error from here repeats the login, or has a cause attached that could.
"""

import warnings
from dataclasses import replace
from datetime import datetime
from functools import partial
from http import HTTPStatus
from typing import TYPE_CHECKING, Any

from data_catalog.catalog.services import failures
from data_catalog.catalog.services.earthdata_login import find_login, spellings_of
from data_catalog.catalog.transfer import LoginNeededError, Transfer
from sebs_core.errors import InputError

if TYPE_CHECKING:
    import requests

_SERVER_IS_BUSY = (
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.INTERNAL_SERVER_ERROR,
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.SERVICE_UNAVAILABLE,
    HTTPStatus.GATEWAY_TIMEOUT,
)


class Earthdata:
    """One caller's connection to Earthdata, with the transfer's login or else with the one that this machine keeps.

    `earthaccess.login` is avoided, because it can prompt, it logs the server's words about a refused password, and it
    keeps one login for the whole process.
    """

    def __init__(self, transfer: Transfer) -> None:
        self._earthaccess = failures.import_extra("earthaccess", "gldas")
        self._transfer = transfer
        self._auth = self._earthaccess.Auth()
        self._login, self._origin, self.login_help = find_login(transfer.login, self._auth.system.edl_hostname)
        self._has_had_an_answer = False

        if not self._login.token:
            self._auth.username = self._login.name
            self._auth.password = self._login.password
        self._session = self._auth.get_session()
        self._session.request = partial(self._request, self._session.request)
        if transfer.login is not None:
            _ignore_netrc(self._session)

    def log_in(self) -> None:
        """Have every later request carry a token. A name and a password are first exchanged for one."""
        if not self._login.token:
            self._login = replace(self._login, token=self._new_token())
        self._session.headers["Authorization"] = f"Bearer {self._login.token}"

    def opendap_links(self, collection: str, version: str, first: datetime, last: datetime, limit: int) -> list[str]:
        """List the OPeNDAP addresses of up to `limit` granules of a collection, from the time `first` to `last`.

        OPeNDAP is a protocol by which the server cuts out a part of a file, so that only that part is downloaded.
        """
        query = self._earthaccess.DataGranules(self._auth)
        query = query.short_name(collection).version(version).temporal(first, last)
        query.session = self._session
        try:
            with warnings.catch_warnings(action="ignore", category=FutureWarning):  # earthaccess warns of its own calls
                granules = query.get(limit)
        except (OSError, RuntimeError) as error:
            raise self._fetch_error(error, f"The list of {collection}") from None

        addresses = []
        for granule in granules:
            links = granule["umm"].get("RelatedUrls", ())
            addresses += [link["URL"] for link in links if _is_opendap(link)]
        return addresses

    def download(self, url: str, subject: str) -> bytes:
        """Return what is at an address. `subject` is what an error calls it."""
        try:
            response = self._session.get(url, headers={"Accept-Encoding": "identity"})
            response.raise_for_status()
        except OSError as error:
            raise self._fetch_error(error, subject) from None
        return response.content

    def close(self) -> None:
        """Close the connections that are idle."""
        self._session.close()

    def _new_token(self) -> str:
        try:
            response = self._session.post(
                self._auth.EDL_FIND_OR_CREATE_TOKEN_URL, headers={"Accept": "application/json"}
            )
            if not response.ok and response.status_code not in _SERVER_IS_BUSY:
                raise LoginNeededError(f"Earthdata refused the name and password {self._origin}. {self.login_help}")
            response.raise_for_status()
            return response.json()["access_token"]
        except (OSError, KeyError) as error:
            raise self._fetch_error(error, "A login token") from None

    def _request(self, send: Any, *arguments: Any, **options: Any) -> "requests.Response":
        """Make a request with time limits, which earthaccess does not set, and try again after a passing fault."""
        import requests

        options["timeout"] = failures.CONNECT_TIMEOUT, failures.TIMEOUT
        for attempt in range(1, failures.TRIES):
            try:
                response = send(*arguments, **options)
            except (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError) as error:
                if failures.never_connected(error) and not self._has_had_an_answer:
                    raise
            else:
                self._has_had_an_answer = True
                if response.status_code not in _SERVER_IS_BUSY:
                    return response
            self._transfer.pause(attempt * failures.PAUSE)
        return send(*arguments, **options)

    def _fetch_error(self, error: Exception, subject: str) -> InputError:
        return failures.fetch_error(error, subject, "Earthdata", self.login_help, spellings_of(self._login))


def _is_opendap(link: dict[str, str]) -> bool:
    description = f"{link.get('Subtype')} {link['URL']}"
    return "opendap" in description.lower()


def _ignore_netrc(session: "requests.Session") -> None:
    """Keep `requests` from putting the login in `~/.netrc` in place of the session's, at first or on a redirect."""

    def drop_login_on_leaving(request: "requests.PreparedRequest", response: "requests.Response") -> None:
        if session.should_strip_auth(str(response.request.url), str(request.url)):
            request.headers.pop("Authorization", None)

    session.auth = lambda request: request
    session.rebuild_auth = drop_login_on_leaving  # type: ignore[method-assign, assignment]
