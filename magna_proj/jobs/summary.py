"""A report laid out for reading."""

from pathlib import Path

from magna_proj.jobs.report import FileReport, LayerReport, Report
from magna_proj.remarks import Remark, counted

_REGION_NAMES = {"national": "national shift (EPSG:1125, islands and seas)", "PROJ": "PROJ's own operations"}


def summary(report: Report) -> str:
    return "\n".join(line for file in report.files if file.outcome == "done" for line in _file_lines(file))


def outcomes(report: Report) -> list[tuple[str, str, str]]:
    """For each file of a folder: its name, its outcome, and the reason or the amount."""
    rows = []
    for file in report.files:
        details = [file.reason] if file.reason else [_amount(file)]
        if remarks := len(list(file.remarks())):
            details.append(counted(remarks, "remark"))
        rows.append((Path(file.input).relative_to(report.folder or "").as_posix(), file.outcome, ", ".join(details)))
    return rows


def _amount(file: FileReport) -> str:
    kind = file.layers[0].kind if file.layers else "vector"
    if kind == "raster":
        return counted(file.layers[0].pixels, "pixel")
    return counted(sum(layer.features for layer in file.layers), "row" if kind == "table" else "feature")


def size_of(layer: LayerReport) -> str:
    if layer.kind == "raster":
        return f"{counted(layer.pixels, 'pixel')}, {counted(layer.bands, 'band')}"
    if layer.kind == "table":
        return f"{counted(layer.features, 'row')}, {counted(layer.vertices, 'point')}"
    return f"{counted(layer.features, 'feature')}, {counted(layer.vertices, 'vertex')}"


def _file_lines(file: FileReport) -> list[str]:
    lines = [f"{file.input} -> {file.output}" if file.output else file.input]
    for layer in file.layers:
        lines.append(f"  {layer.name}: {size_of(layer)}")
        lines += [f"    {label + ':':<12} {text}" for label, text in layer_lines(layer) if text]
    return lines + [f"  Not carried: {loss}" for loss in file.losses]


def layer_lines(layer: LayerReport) -> list[tuple[str, str | None]]:
    margins = _counts(layer.margins)
    return [
        ("Read as", layer.source),
        ("Evidence", "; ".join(layer.evidence)),
        ("Columns", ", ".join(f"{role} = {column}" for role, column in layer.columns.items())),
        ("Written as", layer.target),
        ("Method", layer.method),
        ("Height", layer.height),
        ("Regions", _counts(layer.regions)),
        ("Margins", Remark("in-margins", counts=margins) if margins else None),
        ("Seams", _seams(layer)),
        ("Left empty", f"{layer.emptied.count:,}: {layer.emptied}" if layer.emptied.count else None),
        *(("Changed", loss) for loss in layer.losses),
        *(("Note", note) for note in layer.notes),
        *(("Problem", problem) for problem in layer.problems),
    ]


def _counts(regions: dict[str, int]) -> str:
    return ", ".join(f"{_REGION_NAMES.get(region, region)} {count:,}" for region, count in regions.items())


def _seams(layer: LayerReport) -> Remark | None:
    if not layer.crossing.count:
        return None
    if layer.kind == "raster":
        return Remark("raster-crosses-seam")
    return Remark("crosses-seam", count=layer.crossing.count, names=str(layer.crossing))
