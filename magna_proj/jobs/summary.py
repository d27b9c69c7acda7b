"""A report laid out for reading."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from magna_proj.catalog.gateway import in_words
from magna_proj.jobs.records import NOUNS, Candidate, FileReport, LayerReport
from magna_proj.messages import Message, axis_name, columns_by_role, counted, joined, labelled, listing, said

Line = tuple[str, str | None]
"""A label and its text."""
_SCREEN = 32  # lines, which leaves room for warnings on one of 40
_MOST_SHOWN, _MOST_LISTED = 6, 12
_FEW_FILES, _FEW_LAYERS = 20, 6
_PROBLEM, _MAY_BE, _CHANGED = Message("Problem"), Message("May be"), Message("Changed")
_LEFT_EMPTY, _SEAMS, _NOTE = Message("Left empty"), Message("Seams"), Message("Note")
_EXTENT, _PLACE, _REGIONS, _MARGINS = Message("Extent"), Message("Place"), Message("Regions"), Message("Margins")
ACTIONS = (_PROBLEM, _MAY_BE, _LEFT_EMPTY, _SEAMS, _CHANGED)
_READ_AS, _METHOD = Message("Read as"), Message("Method")
HEADLINES = (_READ_AS, _PLACE, _METHOD, _REGIONS)
_COUNTED = (_LEFT_EMPTY, _SEAMS, _REGIONS, _MARGINS)
_OF_ONE_LAYER = (_EXTENT, _PLACE, _REGIONS)
_OUTCOMES = {"done": Message("done"), "failed": Message("failed"), "skipped": Message("skipped")}
_REGION_NAMES = {
    "national": Message("national shift (EPSG:1125, islands and seas)"),
    "PROJ": Message("PROJ's own operations"),
}


def summary(files: list[FileReport], folder: str | None = None) -> str:
    """Lay a report out in the language that is being spoken: first what needs action, and once what layers share."""
    done = [file for file in files if file.outcome == "done"]
    if not done:
        return ""
    losses = [(Path(file.input).name, not_carried(loss)) for file in done for loss in file.losses]
    lines = [_title(done, folder), *("  " + said(loss) for loss in condensed(losses, among=len(done)))]
    layers = [(_name_of(layer, file, among=len(done)), layer) for file in done for layer in file.layers]
    if len(layers) == 1:
        return "\n".join([*lines, *_block(*layers[0], layer_lines(layers[0][1]))])
    apart = _each_apart(layers)
    # Of a few, each is worth its lines.
    if len(lines + apart) <= _SCREEN or len(layers) <= (_FEW_FILES if len(done) > 1 else _FEW_LAYERS):
        return "\n".join(lines + apart)
    return "\n".join(lines + _all_together(layers, _SCREEN - len(lines)))


def _title(files: list[FileReport], folder: str | None) -> str:
    source = files[0].input if len(files) == 1 else folder or os.path.commonpath([file.input for file in files])
    outputs = [file.output for file in files if file.output]
    if not outputs:
        return source
    return f"{source} -> {outputs[0] if len(outputs) == 1 else os.path.commonpath(outputs)}"


def _name_of(layer: LayerReport, file: FileReport, *, among: int) -> str:
    name = Path(file.input).name
    return layer.name if among == 1 else name if len(file.layers) == 1 else f"{name}/{layer.name}"


def _block(name: str, layer: LayerReport, lines: list[Line]) -> list[str]:
    return [f"  {name}: {said(size_of(layer))}", *_indented(lines)]


def _indented(lines: Iterable[Line]) -> list[str]:
    return ["    " + labelled(label, text) for label, text in lines if text]


def _each_apart(layers: list[tuple[str, LayerReport]]) -> list[str]:
    """Return what they share, and a block for each with the rest. Those that need action come first."""
    own = [[line for line in layer_lines(layer) if line[1]] for _, layer in layers]
    shared = _shared([lines for lines, (_, layer) in zip(own, layers, strict=True) if layer.source])
    first: list[str] = []
    last: list[str] = []
    for (name, layer), lines in zip(layers, own, strict=True):
        rest = [line for line in lines if line not in shared]
        (first if any(label in ACTIONS for label, _ in rest) else last).extend(_block(name, layer, rest))
    common = ["  " + said(Message("Every layer with geometry:")), *_indented(shared)] if shared else []
    return [*first, *common, *last]


def _shared(layers: list[list[Line]]) -> list[Line]:
    """A count that is the same in each is still each one's own."""
    if len(layers) < 2:
        return []
    return [line for line in layers[0] if line[0] not in _COUNTED and all(line in lines for lines in layers)]


def _all_together(layers: list[tuple[str, LayerReport]], room: int) -> list[str]:
    """Return each thing that is said with the layers that it is said of, and the layers that there is room to list."""
    reports = [layer for _, layer in layers]
    head = _block(said(counted(len(layers), "layer")), _whole(reports), _together(layers))
    return head + _listed(layers, min(room - len(head) - 1, _MOST_LISTED))


def _whole(layers: list[LayerReport]) -> LayerReport:
    features, vertices = sum(layer.features for layer in layers), sum(layer.vertices for layer in layers)
    return LayerReport("", features=features, vertices=vertices)


def size_of_all(layers: list[LayerReport]) -> str:
    return size_of(layers[0]) if len(layers) == 1 else counted(len(layers), "layer") + ", " + size_of(_whole(layers))


def shared_lines(layers: list[LayerReport]) -> list[Line]:
    """Return the lines of one layer; or of several, each once, with their places."""
    if len(layers) == 1:
        return [line for line in layer_lines(layers[0]) if line[1]]
    places = condensed([(layer.name, layer.place) for layer in layers if layer.place], among=len(layers), most=3)
    lines = _together([(layer.name, layer) for layer in layers])
    return [*((_PLACE, place) for place in places), *(line for line in lines if line[1])]


def _together(layers: list[tuple[str, LayerReport]]) -> list[Line]:
    by_label: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for name, layer in layers:
        for label, text in layer_lines(layer):
            by_label[label] += [(name, text)] if text and label not in _OF_ONE_LAYER else []
    placed = sum(bool(layer.source) for _, layer in layers)
    said_of = {label: condensed(texts, among=placed, most=3) for label, texts in by_label.items()}
    regions = {layer.kind: Counter[str]() for _, layer in layers}
    for _, layer in layers:
        regions[layer.kind].update(layer.regions)
    said_of[_REGIONS] = [Message("{text}", text=_counts(counts, NOUNS[kind])) for kind, counts in regions.items()]
    labels = sorted(said_of, key=lambda label: (label not in ACTIONS, label == _NOTE))
    return [(label, text) for label in labels for text in said_of[label]]


def _listed(layers: list[tuple[str, LayerReport]], room: int) -> list[str]:
    filled = [(name, layer) for name, layer in layers if layer.features or layer.pixels]
    listed = filled[: max(room, 0)]
    rows = [f"  {name}: " + said(joined("; ", filter(None, [size_of(layer), layer.place]))) for name, layer in listed]
    rest = Message(
        "other layers: {more:,} with features, {empty:,} empty; --json has every detail",
        more=len(filled) - len(listed),
        empty=len(layers) - len(filled),
    )
    return rows if len(listed) == len(layers) else [*rows, "  " + said(rest)]


def condensed(remarks: Iterable[tuple[str, str]], *, among: int = 0, most: int = 8) -> list[Message]:
    """Say each once, after the names of the layers or files that it is said of, unless those are all ``among`` them.

    Past ``most`` sentences, one of each kind stands for the others.
    """
    names: dict[str, list[str]] = defaultdict(list)
    for name, text in remarks:
        names[text].append(name)
    alike: dict[object, list[str]] = defaultdict(list)
    for text in names:
        alike[text if len(names) <= most else _sort_of(text)].append(text)
    lines = []
    for first, *others in alike.values():
        line = first if isinstance(first, Message) else Message("{text}", text=first)
        if len(names[first]) != among:
            line = Message.of("in-layer", layer=listing(names[first], most=3), remark=first)
        if others:
            where = listing(dict.fromkeys(name for text in others for name in names[text]), most=3)
            line = Message.of("more-alike", remark=line, count=len(others), names=where)
        lines.append(line)
    return lines


def _sort_of(text: str) -> object:
    """A text that is no message, such as the title of a CRS, is of no kind, and so is never left unsaid."""
    if not isinstance(text, Message):
        return text
    inner = next(filter(None, map(text.values.get, ("loss", "message", "remark", "first"))), None)
    return _sort_of(inner) if inner else text.kind or text.template


def outcomes(files: list[FileReport], folder: str) -> list[tuple[str, str, str]]:
    """For each file of a folder: its name, its outcome, and the reason or the amount. Of many, only failures."""
    rows: list[tuple[str, str, str]] = []
    for file in files:
        details = [file.reason or _amount(file)]
        if remarks := len(list(file.remarks())):
            details.append(counted(remarks, "remark"))
        name = Path(file.input).relative_to(folder).as_posix()
        rows.append((name, _OUTCOMES[file.outcome], joined(", ", details)))
    if len(rows) <= _SCREEN:
        return rows
    failed, skipped, done = ([row for row in rows if row[1] == _OUTCOMES[key]] for key in ("failed", "skipped", "done"))
    counts = [
        (counted(len(group), "file"), group[0][1], listing((row[0] for row in group), most=3))
        for group in (skipped, done)
        if group
    ]
    return failed + counts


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


def not_carried(loss: Message) -> Message:
    return Message("Not carried: {loss}", loss=loss)


def layer_lines(layer: LayerReport) -> list[Line]:
    """Return each label with its text, which is empty where the layer has nothing to say."""
    noun, emptied = NOUNS[layer.kind], layer.emptied
    margins = _counts(layer.margins, noun)
    return [
        *((_PROBLEM, problem) for problem in layer.problems),
        *((_MAY_BE, line) for line in candidate_lines(layer.candidates)),
        (_LEFT_EMPTY, _number(emptied.count) + ": " + str(emptied) if emptied.count else None),
        (_SEAMS, _seams(layer)),
        *((_CHANGED, loss) for loss in layer.losses),
        (_READ_AS, _counts(layer.systems, "row") or layer.source),
        (Message("Evidence"), joined("; ", layer.evidence)),
        (Message("Columns"), columns_by_role(layer.columns)),
        (_EXTENT, _extent(layer)),
        (_PLACE, layer.place),
        (Message("Written as"), layer.target),
        (_METHOD, layer.method),
        (Message("Height"), layer.height),
        (_REGIONS, _counts(layer.regions, noun)),
        (_MARGINS, margins and Message.of("in-margins", counts=margins)),
        *((_NOTE, note) for note in layer.notes),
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
    return joined(" = ", [in_words(candidate.crs), *candidate.same[:2]])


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


def _counts(counts: Mapping[str, int], noun: str) -> str:
    return joined(", ", (_REGION_NAMES.get(name, name) + ": " + counted(count, noun) for name, count in counts.items()))


def _seams(layer: LayerReport) -> Message | None:
    if not layer.crossing.count:
        return None
    if layer.kind == "raster":
        return Message.of("raster-crosses-seam")
    return Message.of("crosses-seam", count=layer.crossing.count, names=str(layer.crossing))
