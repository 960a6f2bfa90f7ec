"""The two forms that take a secret: the host's key, and an Earthdata login. Each forgets what was typed at once."""

from collections.abc import Callable

import panel as pn
import panel_material_ui as pmui

from dashboard.figures.parts.markup import notice
from dashboard.session.permission import POLICY_VARIABLE, Permission, print_key
from dashboard.widgets import controls
from dashboard.widgets.controls import SMALL, WIDE
from dashboard.widgets.text import Text
from data_catalog.catalog import Login

_ONLY_THE_HOST = (
    "Only the person who runs this server can start a download, so ask them to open these data once. If that is you, "
    "enter the key that the server has printed in its terminal. "
    f"To let everyone download, start it with {POLICY_VARIABLE}=visitors."
)
_ABOUT_THE_LOGIN = "Enter your Earthdata name and password, or a token. They serve for this download, and are not kept."


class KeyForm(pn.viewable.Viewer):
    """Tells a visitor that they cannot download, and lets the host prove who they are."""

    def __init__(self, permission: Permission, granted: Callable[[], None]) -> None:
        """`granted` is called when the right key has been entered."""
        super().__init__()
        self._permission = permission
        self._granted = granted
        self._key = pmui.PasswordInput(label="The server’s key", width=240, **SMALL)
        self._refusal = Text()
        row = controls.bar(self._key, controls.button("Enter", self._try_key))
        self._layout = pmui.Column(Text(_ONLY_THE_HOST), row, self._refusal, visible=False, **WIDE)

    def __panel__(self) -> pmui.Column:
        """Return the form."""
        return self._layout

    def offer(self, is_wanted: bool) -> None:
        """Show the form, or hide it."""
        self._layout.visible = is_wanted
        if is_wanted:
            print_key()

    def _try_key(self) -> None:
        is_right = self._permission.try_key(_taken_from(self._key))
        self._refusal.write("" if is_right else notice("That is not this server’s key."))
        if is_right:
            self._granted()


class LoginForm(pn.viewable.Viewer):
    """Asks for an Earthdata login."""

    def __init__(self) -> None:
        super().__init__()
        self._name = pmui.TextInput(label="Earthdata name", width=200, **SMALL)
        self._password = pmui.PasswordInput(label="Password", width=200, **SMALL)
        self._token = pmui.PasswordInput(label="Or a token", width=200, **SMALL)
        row = controls.bar(self._name, self._password, self._token)
        self._layout = pmui.Column(Text(_ABOUT_THE_LOGIN), row, visible=False, **WIDE)

    def __panel__(self) -> pmui.Column:
        """Return the form."""
        return self._layout

    def offer(self, is_wanted: bool) -> None:
        """Show the form, or hide it."""
        self._layout.visible = is_wanted

    def take_login(self) -> Login | None:
        """Return what was typed, if anything, and empty the form."""
        login = Login(_taken_from(self._name).strip(), _taken_from(self._password), _taken_from(self._token).strip())
        return None if login == Login() else login


def _taken_from(box: pmui.TextInput | pmui.PasswordInput) -> str:
    """Return what a box holds, even if Enter was not pressed in it, and empty the box."""
    typed = box.value_input or box.value or ""
    box.param.update(value="", value_input="")
    return typed
