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
    for parameters in PARAMETER_SETS:
        if parameters.translation != (0, 0, 0):
            target = regions_of(parameters.datum).target.name
            method = "helmert" if parameters.method == "translation" else parameters.method
            pipeline = Transformer(parameters.datum, target, method=method, region=parameters.region).pipeline()
            name = f"{parameters.method}-{parameters.name or parameters.region}".lower()
            files[f"{parameters.datum}-to-{target}/{name}.proj"] = _one_step_a_line(pipeline)
    for entry in names.entries():
        if entry.name != entry.datum.name:
            pipeline = Transformer(entry.datum.name, entry.name).pipeline()
            files[f"crs/{entry.name}.proj"] = _one_step_a_line(pipeline)
    return files
