"""Files and catalog names in, one canonical Dataset out.

`open_dataset` is the public interface, and `opening.py` is the place to start reading. Submodules are private.
"""

from data_catalog.opening import open_dataset

__all__ = ["open_dataset"]
