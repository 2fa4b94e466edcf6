import io
import re

import numpy as np
import xarray as xr

from nanoafe.analog.spice.batches import Outcome
from nanoafe.analysis.studies.sweep.axes import Axis, Grid
from nanoafe.analysis.studies.sweep.runner import Collected
from nanoafe.analysis.studies.sweep.tables import SweepDetails, netcdf_bytes

# The grammar of a name, from the netCDF User's Guide.
LEGAL = re.compile(r"[A-Za-z0-9_\x80-\U0010ffff]([^\x00-\x1f/\x7f]*[^\x00-\x20/\x7f])?")


def test_every_name_is_legal_in_netcdf_and_keeps_its_own_values():
    names = ["@m1[gm]", "_@m1[gm]", "-i(vdd)", "v(a)/v(b)", "(a)", "a\tb ", "x" * 300, "x" * 301]
    values = {name: np.array([index, -index], float) for index, name in enumerate(names)}
    grid = Grid((Axis("r/1", (1.0, 2.0), ""),))
    waves = {0: {"dc:/sweep": np.ones(3), "dc:@m1[id]": np.ones(3)}}
    saved = xr.load_dataset(
        io.BytesIO(netcdf_bytes(SweepDetails(grid, {}, values, {}, {}, waves, None), {}))
    )
    for name in map(str, [*saved.variables, *saved.dims]):
        assert LEGAL.fullmatch(name)
        assert len(name.encode()) <= 256
    by_own_name = {x.attrs.get("long_name", name): x for name, x in saved.items()}
    assert [by_own_name[name][0] for name in names] == list(range(len(names)))
    assert set(saved["dc_@m1[id]"].coords) == {"r_1", "dc__sweep"}


def test_warnings_that_differ_only_in_a_quantity_are_told_once():
    collected = Collected(4)
    for index, text in [(2, "xm1 by 13.6 mV"), (1, "xm1 by 61 mV"), (3, "xm2 by 61 mV")]:
        collected.add(index, Outcome({}, warnings=(text,)))
    assert sorted(collected.warned.values()) == [
        (1, "xm1 by 61 mV", 2, True),
        (3, "xm2 by 61 mV", 1, False),
    ]
