"""How long to wait for a service, and how to say what went wrong in words that tell the user what to do."""

import importlib
import re
from collections.abc import Collection
from http import HTTPStatus
from types import ModuleType
from typing import TYPE_CHECKING

from data_catalog.catalog.transfer import LoginNeededError, OfflineError
from sebs_core.errors import InputError

if TYPE_CHECKING:
    import requests

CONNECT_TIMEOUT = 10  # seconds
TIMEOUT = 120  # seconds without an answer
TRIES = 4
PAUSE = 2.5  # seconds before the second try, and that much longer before each later one

TRY_LATER = "Try again later: the finished files are kept."

_LOGIN_REFUSED = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
_MAX_QUOTED_CHARACTERS = 400
_TELLING_CHARACTERS = 12
"""A server may repeat just the start of a long token, so a secret is known by this many characters."""


def import_extra(name: str, extra: str) -> ModuleType:
    """Import an optional library, or tell the user which extra of this package installs it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise InputError(
            f'This service needs {name}, which cannot be imported ({error}). Run `pip install ".[{extra}]"` in the '
            "checkout."
        ) from error


def never_connected(error: Exception) -> bool:
    """Say whether a request failed because no connection could be made."""
    from urllib3.exceptions import MaxRetryError

    return any(isinstance(cause, MaxRetryError) for cause in error.args)


def fetch_error(
    error: Exception, subject: str, server: str, login_help: str, secrets: Collection[str] = ()
) -> InputError:
    """Turn the error of a failed request into one that gives the cause and the remedy.

    Parameters
    ----------
    error : Exception
        What the provider's library raised.
    subject : str
        What was being fetched. It begins the message.
    server : str
        What to call the provider in the middle of a sentence.
    login_help : str
        How to set up a login, which is the remedy if the login seems to be at fault.
    secrets : collection of str
        The server's own words are left out if they hold any of these.
    """
    wrapped_response = getattr(error.__cause__, "response", None)
    response = getattr(error, "response", wrapped_response)
    error_name = type(error).__name__
    failed = f"{subject} could not be fetched"
    if error_name == "TooManyRedirects":
        return LoginNeededError(f"{failed}: {server} keeps asking for a login. {login_help}")
    if response is not None:
        problem = f"{failed}: {server} answered {_describe_answer(response, secrets)}."
        if response.status_code in _LOGIN_REFUSED:
            return LoginNeededError(f"{problem} {login_help}")
        return InputError(f"{problem} {TRY_LATER}")
    if never_connected(error):
        return OfflineError(f"{failed}: {server} cannot be reached ({error_name}). Check the network. {TRY_LATER}")
    if hasattr(error, "request"):
        return InputError(f"{failed}: {server} gave no whole answer ({error_name}). Check the network. {TRY_LATER}")
    return InputError(f"{failed}: {_quoted(str(error), secrets) or error_name}. {TRY_LATER}")


def _describe_answer(response: "requests.Response", secrets: Collection[str]) -> str:
    """Give the status code, followed by the server's own words unless they are a whole web page."""
    words = _quoted(response.text, secrets)
    is_web_page = response.text.lstrip().startswith("<")
    if is_web_page or not words:
        return str(response.status_code)
    return f"{response.status_code} ({words})"


def _quoted(text: str, secrets: Collection[str]) -> str:
    """Return the start of a text in one line, or nothing if it holds a secret or even the start of one."""
    if any(secret[:_TELLING_CHARACTERS].lower() in text.lower() for secret in secrets):
        return ""
    line = re.sub(r"\s+", " ", text).strip(" .")
    return line[:_MAX_QUOTED_CHARACTERS]
