"""IGAC's cartesian plane and 2D ellipsoidal transform in plain NumPy, as IGAC 2004 prints them."""

from magna_proj.shim.cartesian import CartesianPlane
from magna_proj.shim.ellipsoidal import Ellipsoidal2D

__all__ = ["CartesianPlane", "Ellipsoidal2D"]
