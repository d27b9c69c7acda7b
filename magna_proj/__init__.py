"""Colombian geodesy on PROJ: Datum Bogotá to MAGNA-SIRGAS and Origen Nacional with IGAC's own numbers.

The public names are those of ``__init__.pyi``. Each loads its module, and GDAL if it needs that, on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
