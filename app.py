"""Serve SEBS Explorer with `panel serve app.py [--args SOURCE...]`."""

import sys

from dashboard.cli.serve import page_for, registry_for

page_for(registry_for(*sys.argv[1:])).servable()
