import pickle

import geopandas
import pytest
from support import close, program, quiet, stock

import magna_proj as mp


@pytest.mark.parametrize("extension", ["gpkg", "shp", "fgb", "parquet"])
@pytest.mark.parametrize("name", ["magna/city-chia-2009", "bogota/city-bogota", "magna/city-bogota"])
@quiet
def test_a_frame_in_a_city_plane_can_be_written(tmp_path, extension, name):
    datum = 4218 if name.startswith("bogota") else 4686
    frame = geopandas.GeoDataFrame({"n": [1]}, geometry=geopandas.points_from_xy([-74.06], [4.85]), crs=datum)
    for number, moved in enumerate(
        [pickle.loads(pickle.dumps(mp.to_crs(frame, name))).copy(), frame.to_crs(mp.crs(name))]
    ):
        path = tmp_path / f"a{number}.{extension}"
        moved.to_parquet(path) if extension == "parquet" else moved.to_file(path)
        back = (geopandas.read_parquet if extension == "parquet" else geopandas.read_file)(path)
        assert close(stock(datum, back.crs)(-74.06, 4.85), (back.geometry.x[0], back.geometry.y[0]), 1e-6)
        assert mp.inspect(path).layers[0].source.startswith(name)
        assert extension == "parquet" or "Colombia Urban" in program("ogrinfo", "-so", "-al", path)
