"""Talks to NASA Earthdata: it logs in, lists the granules (files) of a collection, and downloads them."""

import warnings
from datetime import datetime
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING

from data_catalog.catalog.services import failures
from sebs_core.errors import InputError

if TYPE_CHECKING:
    import earthaccess
    import requests

LOGIN_HELP = (
    'Register at https://urs.earthdata.nasa.gov and approve the applications "NASA GESDISC DATA ARCHIVE" and "Hyrax '
    'in the cloud". Then set EARTHDATA_TOKEN, or EARTHDATA_USERNAME and EARTHDATA_PASSWORD, or put `machine '
    "urs.earthdata.nasa.gov login NAME password PASSWORD` in ~/.netrc."
)

_SERVER_IS_BUSY = (
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.INTERNAL_SERVER_ERROR,
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.SERVICE_UNAVAILABLE,
    HTTPStatus.GATEWAY_TIMEOUT,
)


class Earthdata:
    """A connection to Earthdata. Making one logs in, with a login from the environment or from `~/.netrc`."""

    def __init__(self) -> None:
        self._earthaccess = failures.import_extra("earthaccess", "gldas")
        self._auth = self._log_in()
        self._session = self._auth.get_session()
        _add_timeout_and_retries(self._session)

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
            raise _fetch_error(error, f"The list of {collection}") from error

        addresses = []
        for granule in granules:
            links = granule["umm"].get("RelatedUrls", ())
            addresses += [link["URL"] for link in links if _is_opendap(link)]
        return addresses

    def download(self, url: str, target: Path) -> None:
        """Save what is at an address as the file `target`."""
        import requests

        try:
            response = self._session.get(url, headers={"Accept-Encoding": "identity"})
            response.raise_for_status()
        except requests.RequestException as error:
            raise _fetch_error(error, target.name) from error
        target.write_bytes(response.content)

    def _log_in(self) -> "earthaccess.Auth":
        """Try each place where a login may be kept.

        `earthaccess.login` is avoided, because it can prompt, and it probes the network to learn whether it is on AWS.
        """
        auth = self._earthaccess.Auth()
        errors = self._earthaccess.exceptions
        for strategy in ("environment", "netrc"):
            try:
                return auth.login(strategy)
            except errors.LoginStrategyUnavailable as error:
                cause = str(error)
            except errors.LoginAttemptFailure as error:
                raise InputError(
                    f"Earthdata refused the name and password from the {strategy}. {LOGIN_HELP}"
                ) from error
            except OSError as error:
                raise _fetch_error(error, "A login token") from error
        raise InputError(f"No Earthdata login is set ({cause}). {LOGIN_HELP}")


def _fetch_error(error: Exception, subject: str) -> InputError:
    return failures.fetch_error(error, subject, "Earthdata", LOGIN_HELP)


def _is_opendap(link: dict[str, str]) -> bool:
    description = f"{link.get('Subtype')} {link['URL']}"
    return "opendap" in description.lower()


def _add_timeout_and_retries(session: "requests.Session") -> None:
    """Give a session a time limit, which earthaccess does not set, and more tries when the server is busy."""
    from requests.adapters import HTTPAdapter, Retry

    retry = Retry(
        total=failures.TRIES - 1,
        status_forcelist=_SERVER_IS_BUSY,
        backoff_factor=failures.PAUSE / 2,
        raise_on_status=False,
        respect_retry_after_header=False,
    )
    for scheme in ("http://", "https://"):
        session.mount(scheme, HTTPAdapter(max_retries=retry))
    session.request = partial(session.request, timeout=failures.TIMEOUT)  # type: ignore[method-assign]
