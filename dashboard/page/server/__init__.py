"""What a server does so that one process can hold a class.

A visitor queues at the `entrance`, and `admission` says whether there is room for them. `arrival` starts their page,
and `garbage` decides when it is swept away after they have left. `stranded_updates` mends a race in Panel, so that a
busy server loses no picture.
"""
