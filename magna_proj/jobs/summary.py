"""A report laid out for reading."""

from pathlib import Path

from magna_proj.jobs.records import Candidate, FileReport, LayerReport
from magna_proj.messages import Message, axis_name, columns_by_role, counted, joined, labelled, listing, said

_MOST_SHOWN = 6
_OUTCOMES = {"done": Message("done"), "failed": Message("failed"), "skipped": Message("skipped")}
_REGION_NAMES = {
    "national": Message("national shift (EPSG:1125, islands and seas)"),
    "PROJ": Message("PROJ's own operations"),
}


def summary(files: list[FileReport]) -> str:
    """Lay a report out in the language that is being spoken."""
    return "\n".join(line for file in files if file.outcome == "done" for line in _file_lines(file))


def outcomes(files: list[FileReport], folder: str) -> list[tuple[str, str, str]]:
    """For each file of a folder: its name, its outcome, and the reason or the amount."""
    rows: list[tuple[str, str, str]] = []
    for file in files:
        details = [file.reason or _amount(file)]
        if remarks := len(list(file.remarks())):
            details.append(counted(remarks, "remark"))
        name = Path(file.input).relative_to(folder).as_posix()
        rows.append((name, _OUTCOMES[file.outcome], joined(", ", details)))
    return rows


def _amount(file: FileReport) -> str:
    kind = file.layers[0].kind if file.layers else "vector"
    if kind == "raster":
        return counted(file.layers[0].pixels, "pixel")
    return counted(sum(layer.features for layer in file.layers), "row" if kind == "table" else "feature")


def size_of(layer: LayerReport) -> str:
    if layer.kind == "raster":
        return counted(layer.pixels, "pixel") + ", " + counted(layer.bands, "band")
    if layer.kind == "table":
        return counted(layer.features, "row") + ", " + counted(layer.vertices, "point")
    return counted(layer.features, "feature") + ", " + counted(layer.vertices, "vertex")


def _file_lines(file: FileReport) -> list[str]:
    lines = [f"{file.input} -> {file.output}" if file.output else file.input]
    for layer in file.layers:
        lines.append(f"  {layer.name}: {said(size_of(layer))}")
        lines += ["    " + labelled(label, text) for label, text in layer_lines(layer) if text]
    return lines + ["  " + said(not_carried(loss)) for loss in file.losses]


def not_carried(loss: Message) -> Message:
    return Message("Not carried: {loss}", loss=loss)


def layer_lines(layer: LayerReport) -> list[tuple[str, str | None]]:
    """Return each label with its text, which is empty where the layer has nothing to say."""
    margins, emptied = _counts(layer.margins), layer.emptied
    return [
        (Message("Read as"), _counts(layer.systems) or layer.source),
        (Message("Evidence"), joined("; ", layer.evidence)),
        (Message("Columns"), columns_by_role(layer.columns)),
        (Message("Extent"), _extent(layer)),
        (Message("Place"), layer.place),
        (Message("Written as"), layer.target),
        (Message("Method"), layer.method),
        (Message("Height"), layer.height),
        (Message("Regions"), _counts(layer.regions)),
        (Message("Margins"), margins and Message.of("in-margins", counts=margins)),
        (Message("Seams"), _seams(layer)),
        (Message("Left empty"), _number(emptied.count) + ": " + str(emptied) if emptied.count else None),
        *((Message("Changed"), loss) for loss in layer.losses),
        *((Message("Note"), note) for note in layer.notes),
        *((Message("Problem"), problem) for problem in layer.problems),
        *((Message("May be"), line) for line in candidate_lines(layer.candidates)),
    ]


def _extent(layer: LayerReport) -> Message | None:
    if not layer.extent:
        return None
    (x_name, (west, east)), (y_name, (south, north)) = layer.extent.items()
    decimals = 5 if max(map(abs, (west, east, south, north))) <= 360 else 0
    sides = {"west": west, "east": east, "south": south, "north": north}
    texts = {side: f"{value:.{decimals}f}" for side, value in sides.items()}
    return Message.of("extent", x_name=axis_name(x_name), y_name=axis_name(y_name), **texts)


def _names(candidate: Candidate) -> str:
    return " = ".join([candidate.crs, *candidate.same[:2]])


def describe_candidate(candidate: Candidate) -> Message:
    line = Message.of(
        "candidate-swapped" if candidate.swapped else "candidate", crs=_names(candidate), place=candidate.place
    )
    if candidate.from_first and candidate.miss is None:
        line = Message.of("candidate-from-first", candidate=line, kilometres=candidate.from_first / 1000)
    return line if candidate.miss is None else Message.of("candidate-missing", candidate=line, metres=candidate.miss)


def candidate_lines(candidates: list[Candidate]) -> list[Message]:
    """With a known point, the best few. Without, one line to a place."""
    if candidates and candidates[0].miss is not None:
        return [describe_candidate(candidate) for candidate in candidates[:_MOST_SHOWN]]
    leaders = [candidate for candidate in candidates if candidate.like is None]
    lines = []
    for leader in leaders[:_MOST_SHOWN]:
        line = describe_candidate(leader)
        alike = [
            Message.of("candidate-alike", crs=_names(candidate), metres=candidate.apart)
            for candidate in candidates
            if (candidate.like, candidate.swapped) == (leader.crs, leader.swapped)
        ]
        if alike:
            line = Message.of("both", first=line, second=Message.of("candidates-alike", names=listing(alike, most=4)))
        lines.append(line)
    if len(leaders) > _MOST_SHOWN:
        lines.append(Message.of("candidates-more", count=len(leaders) - _MOST_SHOWN))
    return lines


def _number(count: int) -> Message:
    return Message("{count:,}", count=count)


def _counts(counts: dict[str, int]) -> str:
    return joined(", ", (_REGION_NAMES.get(name, name) + " " + _number(count) for name, count in counts.items()))


def _seams(layer: LayerReport) -> Message | None:
    if not layer.crossing.count:
        return None
    if layer.kind == "raster":
        return Message.of("raster-crosses-seam")
    return Message.of("crosses-seam", count=layer.crossing.count, names=str(layer.crossing))
