"""How long to wait for a service, and how to say what went wrong in words that tell the user what to do."""

import importlib
import re
from http import HTTPStatus
from types import ModuleType
from typing import TYPE_CHECKING

from sebs_core.errors import InputError

if TYPE_CHECKING:
    import requests

TIMEOUT = 120  # seconds without an answer
TRIES = 4
PAUSE = 5  # seconds between tries

TRY_LATER = "Repeat the command later: it keeps the finished files."

_LOGIN_REFUSED = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)
_MAX_QUOTED_CHARACTERS = 400


def import_extra(name: str, extra: str) -> ModuleType:
    """Import an optional library, or tell the user which extra of this package installs it."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise InputError(
            f'This service needs {name}, which cannot be imported ({error}). Run `pip install ".[{extra}]"` in the '
            "checkout."
        ) from error


def fetch_error(error: Exception, subject: str, server: str, login_help: str) -> InputError:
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
    """
    wrapped_response = getattr(error.__cause__, "response", None)
    response = getattr(error, "response", wrapped_response)
    error_name = type(error).__name__
    if response is not None:
        cause = f"{server} answered {_describe_answer(response)}"
        remedy = login_help if response.status_code in _LOGIN_REFUSED else TRY_LATER
    elif error_name == "TooManyRedirects":
        cause = f"{server} keeps asking for a login"
        remedy = login_help
    elif hasattr(error, "request"):
        cause = f"{server} gave no whole answer ({error_name})"
        remedy = f"Check the network. {TRY_LATER}"
    else:
        cause = _one_line(str(error))
        remedy = TRY_LATER
    return InputError(f"{subject} could not be fetched: {cause}. {remedy}")


def _describe_answer(response: "requests.Response") -> str:
    """Give the status code, followed by the server's own words unless they are a whole web page."""
    words = _one_line(response.text)
    is_web_page = response.text.lstrip().startswith("<")
    if is_web_page or not words:
        return str(response.status_code)
    return f"{response.status_code} ({words})"


def _one_line(text: str) -> str:
    line = re.sub(r"\s+", " ", text).strip(" .")
    return line[:_MAX_QUOTED_CHARACTERS]
