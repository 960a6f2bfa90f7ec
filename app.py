"""Serve SEBS Explorer with `panel serve app.py [--args SOURCE...]`."""

import sys

from dashboard.cli.serve import registry_for
from dashboard.page import create_app

create_app(registry_for(*sys.argv[1:])).servable()
