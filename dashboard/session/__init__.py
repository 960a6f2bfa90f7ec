"""One visitor's state, their own data, and the work that runs for them in the background.

`other_processes` gets every process of a server ready for a visitor, whose requests may reach any of them.
`state` has what the controls can do to a visitor's choices. It builds on `open_data`, which opens and downloads the
data that they name, with `notices` for its words. `permission` says who may download, and `user_data` holds uploads.
`computation` runs slow work in a thread, and lets only its newest result reach the page.
`warm_up` belongs to no visitor: it compiles the server's loops behind the first map.
"""
