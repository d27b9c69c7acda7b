import numpy as np
import pyproj
import pytest
from support import close, scatter, stock

import magna_proj as mp
from magna_proj.catalog.planes import Plane


@pytest.mark.parametrize("name", [*range(6244, 6276), "bogota/city-bogota"])
def test_the_cartesian_plane_agrees_with_projs_col_urban(name):
    crs = mp.crs(name) if isinstance(name, str) else pyproj.CRS(name)
    numbers = {key: value for key, value in vars(Plane.from_crs(crs)).items() if key not in ("projection", "scale")}
    plane = mp.CartesianPlane(**numbers, ellipsoid="hayford" if isinstance(name, str) else "grs80")
    lonlat = scatter(50, box=(-0.5, -0.5, 0.5, 0.5)) + np.array([[plane.longitude], [plane.latitude]])
    grid = stock(crs.geodetic_crs, crs)(*lonlat)
    assert close(plane.forward(*lonlat), grid, 1e-6)
    assert close(plane.inverse(*grid), stock(crs, crs.geodetic_crs)(*grid), 1e-11)


def test_the_2d_transform_gives_igacs_example_and_its_inverse_closes():
    shim = mp.Ellipsoidal2D.from_region("viii")
    point = -(74 + 6 / 60 + 35.64 / 3600), 4 + 30 / 60 + 1.5 / 3600
    assert close(np.subtract(shim.forward(*point), point) * 3600, (12.2707, -10.2485), 5e-5)
    lonlat = scatter(500)
    assert close(shim.inverse(*shim.forward(*lonlat)), lonlat, 1e-12)
