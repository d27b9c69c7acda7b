from magna_proj.catalog.custom import city_plane, gauss_kruger
from magna_proj.catalog.gateway import crs
from magna_proj.errors import MagnaError, MagnaWarning
from magna_proj.transform.transformer import Transformer
