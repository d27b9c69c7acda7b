import zipfile

import pytest

import magna_proj as mp


def test_an_archive_past_the_limit_is_refused_from_its_index(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as packed:
        packed.writestr("a.shp", "x")
        packed.filelist[0].file_size = 2**31 - 2
    with pytest.raises(mp.MagnaError, match="the limit is"):
        mp.reproject(tmp_path / "a.zip", tmp_path / "b.gpkg", 9377)
