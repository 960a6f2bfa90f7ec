"""One visitor's state, their own data, and the work that runs for them in the background.

`state` holds the visitor's choices and opens the data set that they name. `user_data` holds what they have uploaded.
`computation` runs slow work in a thread, and lets only its newest result reach the page.
"""
