"""The text of the files in ``pipelines/``."""

from magna_proj.catalog import names
from magna_proj.catalog.borders import regions_of
from magna_proj.catalog.parameters import PARAMETER_SETS
from magna_proj.transform.transformer import Transformer


def _one_step_a_line(pipeline: str) -> str:
    return pipeline.replace(" +step ", "\n  +step ") + "\n"


def pipeline_files() -> dict[str, str]:
    """By path: each published parameter set between longitudes and latitudes, and each plane from its datum."""
    files = {}
    for each in PARAMETER_SETS:
        if each.translation != (0, 0, 0):
            target = regions_of(each.datum).target.name
            method = "helmert" if each.method == "translation" else each.method
            pipeline = Transformer(each.datum, target, method=method, region=each.region).pipeline()
            name = f"{each.method}-{each.name or each.region}".lower()
            files[f"{each.datum}-to-{target}/{name}.proj"] = _one_step_a_line(pipeline)
    for entry in names.entries():
        if entry.name != entry.datum.name:
            pipeline = Transformer(entry.datum.name, entry.name).pipeline()
            files[f"crs/{entry.name}.proj"] = _one_step_a_line(pipeline)
    return files
