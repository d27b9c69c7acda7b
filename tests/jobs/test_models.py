from pathlib import Path

import pytest
from support import close, write_text

import magna_proj as mp


@pytest.mark.usefixtures("no_models")
def test_a_missing_model_says_how_to_get_it(magna):
    done = magna(
        "transform", "--from", "magna", "--to", 9377, "--geoid", "qgeoidcol2023", "--z-to", "sea-level", -74, 4, 0
    )
    assert done.failed_with("magna models get qgeoidcol2023")
    assert "published at https://" in magna("models").out
    assert magna("models", "add", write_text("a.txt", "hola")).failed_with("neither")


@pytest.mark.usefixtures("no_models")
def test_the_real_models_are_recognised_by_their_content(magna, field_data):
    for name, copy in {"co_igac_QGeoidCOL2023.tif": "a.tif", "Geocol2004.txt": "b.txt"}.items():
        Path(copy).write_bytes((field_data / name).read_bytes())
        magna("models", "add", copy)
    found = mp.point(-74.08, 4.64, 0, source="magna").undulations
    assert set(found) == {"qgeoidcol2023", "geocol2004"} and close(found["qgeoidcol2023"], 23.162, 0.0005)
