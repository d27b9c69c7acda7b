"""Measure how far plain pyproj is from IGAC's parameters, on generated points."""

import warnings

import numpy as np
import pyproj

import magna_proj as mp
from magna_proj.catalog.borders import regions_of


def miss(source: object, x: object, y: object, ours: str = "bogota", target: str = "origen-nacional") -> np.ndarray:
    """Metres between plain pyproj from ``source`` and magna_proj from ``ours``."""
    points = np.atleast_1d(np.array(x, float)), np.atleast_1d(np.array(y, float))
    stock = pyproj.Transformer.from_crs(source, mp.crs(target), always_xy=True).transform(
        list(points[0]), list(points[1])
    )
    return np.asarray(np.hypot(*np.subtract(stock, mp.Transformer(ours, target).transform(*points))))


warnings.simplefilter("ignore")
print(f"pyproj {pyproj.__version__}, PROJ {pyproj.proj_version_str}")
lon, lat = np.random.default_rng(0).uniform((-79, -4.5), (-66.5, 13), (200_000, 2)).T
inside = np.any([box.holds(lon, lat) for _, box in regions_of("bogota").boxes], axis=0)
misses = miss(4218, lon[inside], lat[inside])
shifted = misses < 100
print(f"{inside.sum():,} points in the region boxes, Datum Bogotá to Origen Nacional:")
print(f"  {(~shifted).mean():.1%} come back unshifted")
print(f"  {(misses[shifted] > 1).mean():.1%} of the rest are over 1 m off, up to {misses[shifted].max():.1f} m")
print(f"Casanare (72.4° W, 5.34° N): {miss(4218, -72.4, 5.34)[0]:.1f} m")
print(f"San Andrés to MAGNA-SIRGAS: {miss(4218, -81.7, 12.58, target='magna/city-san-andres')[0]:.0f} m")
unknown = mp.crs("bogota/gk-bogota").to_proj4()
print(f"Hayford with no datum name: {miss(unknown, 1e6, 1e6, 'bogota/gk-bogota')[0]:.0f} m")
city = "bogota/city-bogota"
print(f"IGAC's Table II.2, point CC-01: {miss(mp.crs(city), 96787.118, 89085.522, city, 'magna/city-bogota')[0]:.2f} m")
print(f"La Canoa to WGS 84 at Caracas: {miss(4247, -66.9, 10.5, 'la-canoa', 'wgs84/utm-19n')[0]:.1f} m")
