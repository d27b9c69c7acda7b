"""A report laid out for reading."""

from pathlib import Path

from magna_proj.jobs.report import Candidate, FileReport, LayerReport, Report
from magna_proj.language import joined, tr
from magna_proj.remarks import Remark, counted, listing

_MOST_SHOWN = 6
_OUTCOMES = {"done": tr("done"), "failed": tr("failed"), "skipped": tr("skipped")}
_REGION_NAMES = {"national": tr("national shift (EPSG:1125, islands and seas)"), "PROJ": tr("PROJ's own operations")}


def summary(report: Report) -> str:
    return joined("\n", (line for file in report.files if file.outcome == "done" for line in _file_lines(file)))


def outcomes(report: Report) -> list[tuple[str, str, str]]:
    """For each file of a folder: its name, its outcome, and the reason or the amount."""
    rows = []
    for file in report.files:
        details = [file.reason] if file.reason else [_amount(file)]
        if remarks := len(list(file.remarks())):
            details.append(counted(remarks, "remark"))
        rows.append(
            (
                Path(file.input).relative_to(report.folder or "").as_posix(),
                _OUTCOMES[file.outcome],
                joined(", ", details),
            )
        )
    return rows


def _amount(file: FileReport) -> str:
    kind = file.layers[0].kind if file.layers else "vector"
    if kind == "raster":
        return counted(file.layers[0].pixels, "pixel")
    return counted(sum(layer.features for layer in file.layers), "row" if kind == "table" else "feature")


def size_of(layer: LayerReport) -> str:
    if layer.kind == "raster":
        return tr("{count}, {count2}", count=counted(layer.pixels, "pixel"), count2=counted(layer.bands, "band"))
    if layer.kind == "table":
        return tr("{count}, {count2}", count=counted(layer.features, "row"), count2=counted(layer.vertices, "point"))
    return tr("{count}, {count2}", count=counted(layer.features, "feature"), count2=counted(layer.vertices, "vertex"))


def _file_lines(file: FileReport) -> list[str]:
    lines = [f"{file.input} -> {file.output}" if file.output else file.input]
    for layer in file.layers:
        lines.append(tr("  {layer}: {size_of}", layer=layer.name, size_of=size_of(layer)))
        lines += [
            tr("    {label:<12} {text}", label=label + ":", text=text) for label, text in layer_lines(layer) if text
        ]
    return lines + [tr("  Not carried: {loss}", loss=loss) for loss in file.losses]


def layer_lines(layer: LayerReport) -> list[tuple[str, str | None]]:
    margins = _counts(layer.margins)
    return [
        (tr("Read as"), _counts(layer.systems) or layer.source),
        (tr("Evidence"), joined("; ", layer.evidence)),
        (
            tr("Columns"),
            joined(", ", (tr("{role} = {column}", role=role, column=column) for role, column in layer.columns.items())),
        ),
        (tr("Extent"), _extent(layer)),
        (tr("Place"), layer.place),
        (tr("Written as"), layer.target),
        (tr("Method"), layer.method),
        (tr("Height"), layer.height),
        (tr("Regions"), _counts(layer.regions)),
        (tr("Margins"), Remark("in-margins", counts=margins) if margins else None),
        (tr("Seams"), _seams(layer)),
        (
            tr("Left empty"),
            tr("{count:,}: {emptied}", count=layer.emptied.count, emptied=str(layer.emptied))
            if layer.emptied.count
            else None,
        ),
        *((tr("Changed"), loss) for loss in layer.losses),
        *((tr("Note"), note) for note in layer.notes),
        *((tr("Problem"), problem) for problem in layer.problems),
        *((tr("May be"), line) for line in candidate_lines(layer.candidates)),
    ]


def _extent(layer: LayerReport) -> Remark | None:
    if not layer.extent:
        return None
    (x_name, (west, east)), (y_name, (south, north)) = layer.extent.items()
    decimals = 5 if max(map(abs, (west, east, south, north))) <= 360 else 0
    sides = {"west": west, "east": east, "south": south, "north": north}
    return Remark(
        "extent", x_name=x_name, y_name=y_name, **{key: f"{each:.{decimals}f}" for key, each in sides.items()}
    )


def describe_candidate(candidate: Candidate) -> Remark:
    said = Remark("candidate-swapped" if candidate.swapped else "candidate", crs=candidate.crs, place=candidate.place)
    return said if candidate.miss is None else Remark("candidate-missing", candidate=said, metres=candidate.miss)


def candidate_lines(candidates: list[Candidate]) -> list[Remark]:
    """With a known point, the best few. Without, one line to a place."""
    if candidates and candidates[0].miss is not None:
        return [describe_candidate(each) for each in candidates[:_MOST_SHOWN]]
    leaders = [each for each in candidates if each.like is None]
    lines = []
    for leader in leaders[:_MOST_SHOWN]:
        line = describe_candidate(leader)
        alike = [
            Remark("candidate-alike", crs=each.crs, metres=each.apart)
            for each in candidates
            if (each.like, each.swapped) == (leader.crs, leader.swapped)
        ]
        if alike:
            line = Remark("both", first=line, second=Remark("candidates-alike", names=listing(alike, most=4)))
        lines.append(line)
    if len(leaders) > _MOST_SHOWN:
        lines.append(Remark("candidates-more", count=len(leaders) - _MOST_SHOWN))
    return lines


def _counts(regions: dict[str, int]) -> str:
    return joined(
        ", ",
        (
            tr("{get} {count:,}", get=_REGION_NAMES.get(region, region), count=count)
            for region, count in regions.items()
        ),
    )


def _seams(layer: LayerReport) -> Remark | None:
    if not layer.crossing.count:
        return None
    if layer.kind == "raster":
        return Remark("raster-crosses-seam")
    return Remark("crosses-seam", count=layer.crossing.count, names=str(layer.crossing))
