"""The Surface Energy Balance System (SEBS) on xarray Datasets. The names below are public, and the submodules are not.

Arrays and Datasets go in and out: this package knows no files, network or widgets.

- `physics` holds the equations, and is the place to start reading. They are written in the words of `arithmetic`.
- `solver` applies them to a Dataset, with a scheme from `schemes` and any offsets from `perturbation`. It uses
  `required_inputs` to say what is lacking, and `mean_day` for daily and monthly means.
- `surface` derives vegetation and other surface properties, and `solar` the sunlight on flat and sloping ground.
- `analysis` scores and summarises the results.
- `variables`, `flags`, `timestep`, `assumptions` and `errors` are the conventions that all the packages share.
- `_compiler` and `threads` make the equations fast.
"""

from sebs_core.analysis import combinatory
from sebs_core.errors import InputError
from sebs_core.flags import Flag
from sebs_core.schemes import PRESETS, Scheme
from sebs_core.solver import solve

__all__ = ["PRESETS", "Flag", "InputError", "Scheme", "combinatory", "solve"]
