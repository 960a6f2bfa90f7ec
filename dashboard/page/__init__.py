"""The page around the views: its header, sidebar, tabs, theme and address.

`explorer` puts the whole app together for one visitor, and `served` frames it as a page for a server, with the help of
the folder `server`. `sidebar` holds the controls that act on every view, and each opened view sits in a `view_slot`.
`download_menu` and `lesson_strip` are reached from the header, and `address` keeps the page's address in step with the
choices.

`data_line` is the line above the tabs. `download_panel` takes the tabs' place while data are not on this machine, with
the help of `region_chooser` and `credential_forms`.
"""

from dashboard.page.served import create_app

__all__ = ["create_app"]
