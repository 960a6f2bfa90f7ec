"""Runs the `sebs` command against a stand-in for Earthdata that another process serves.

python -m tests.data_catalog.catalog.services.sebs_with_stand_in URL serve tower.csv --port 5006
"""

import sys

import earthaccess

from dashboard import cli
from tests.data_catalog.catalog.services import stand_ins

if __name__ == "__main__":
    url, *arguments = sys.argv[1:]
    earthaccess.Auth = stand_ins.auth_for(url)
    cli.main(arguments)
