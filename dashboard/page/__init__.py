"""The page around the views: its header, sidebar, tabs, theme and address.

`explorer` puts the whole app together for one visitor, and `served` frames it as a page for a server. `arrival`
starts it there, and `garbage` decides when it is swept away. `sidebar` holds the controls that act on every view.
`download_menu` and `lesson_strip` are reached from the header, and `address` keeps the page's address in step with the
choices. Each opened view sits in a `view_slot`.

`data_line` is the line above the tabs. `download_panel` takes the tabs' place while data are not on this machine, with
the help of `region_chooser` and `credential_forms`.

Before `served` builds a page, `admission` says whether the server has room. `stranded_updates` mends a race in
Panel, so that a busy server loses no picture.
"""

from dashboard.page.served import create_app

__all__ = ["create_app"]
