"""Serve SEBS Explorer with `panel serve app.py [--args SOURCE...]`. Panel runs this script anew for each visitor."""

import gc
import sys

# What the first run imports lasts as long as the server, so searching it for garbage would only cost time.
is_first_run = "dashboard.cli.serve" not in sys.modules
gc.disable()
try:
    from dashboard.cli.serve import page_for, registry_for

    if is_first_run:
        gc.freeze()
finally:
    gc.enable()

page_for(registry_for(*sys.argv[1:])).servable()
