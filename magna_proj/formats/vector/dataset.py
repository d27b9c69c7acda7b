"""Opening any vector file as a list of layers."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from magna_proj.catalog.text import decode
from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats import archive, geojson
from magna_proj.formats import base as formats
from magna_proj.formats.shapefile.parts import PARTS, Shapefile, parts_of
from magna_proj.formats.vector import containers, gdal
from magna_proj.formats.vector.layer import Layer
from magna_proj.storage import unique

_ARCHIVES = (".zip", ".kmz")


@dataclass
class Dataset:
    layers: list[Layer] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)
    """What it holds that no output will."""
    shapefiles: dict[Path, Shapefile] = field(default_factory=dict)


@contextlib.contextmanager
def open_dataset(
    path: Path, wanted: str | None, encoding: str | None, *, typed_times: bool | None
) -> Iterator[Dataset]:
    """All layers, or the one named. An archive stays unpacked while the dataset is open."""
    dataset = Dataset()
    with contextlib.ExitStack() as stack:
        members = [path]
        # Read from inside a KMZ, GDAL drops the attributes that the document's own schema declares.
        if path.suffix.lower() in _ARCHIVES:
            folder = stack.enter_context(archive.unpacked(path))
            members = _members(folder, dataset)
        members = [_with_readable_prj(member, stack) for member in members]
        names = [(member, name) for member in members for name in _layer_names(member)]
        chosen = [each for each in names if wanted is None or each[1].casefold() == wanted.casefold()]
        if not names:
            raise NothingToRead("it holds no vector layer")
        if not chosen:
            raise MagnaError(f"it has no layer {wanted!r}; it has {', '.join(name for _, name in names)}")
        for member in dict.fromkeys(member for member, _ in chosen):
            _add(dataset, member, [name for each, name in chosen if each == member], encoding, typed_times)
        # A KML document is a layer too, even when it holds only folders or links.
        dataset.layers = [
            each for each in dataset.layers if each.count or each.format is not formats.KML
        ] or dataset.layers
        dataset.losses = list(dict.fromkeys(dataset.losses))
        taken: set[str] = set()
        for layer in dataset.layers:
            layer.name = unique(layer.name, taken)
        yield dataset


def _with_readable_prj(path: Path, stack: contextlib.ExitStack) -> Path:
    """pyogrio fails on a shapefile whose ``.prj`` has accents in a code page, so it gets a copy in UTF-8."""
    parts = parts_of(path) if path.suffix.lower() == ".shp" else {}
    if ".prj" not in parts or (content := parts[".prj"].read_bytes()).isascii():
        return path
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="magna-", ignore_cleanup_errors=True)))
    for part in parts.values():
        shutil.copyfile(part, folder / part.name)
    (folder / parts[".prj"].name).write_text(decode(content), encoding="utf-8")
    return folder / path.name


def _members(folder: Path, dataset: Dataset) -> list[Path]:
    files = list(archive.walk(folder))
    kinds = {file: formats.FORMATS.get(file.suffix.lower()) for file in files}
    members = [
        file for file, form in kinds.items() if form and form.kind == "vector" and file.suffix.lower() not in _ARCHIVES
    ]
    used = {*members, *(part for member in members for part in parts_of(member, PARTS).values())}
    if others := [file.relative_to(folder).as_posix() for file in files if file not in used]:
        dataset.losses.append(f"other files in the archive: {', '.join(others)}")
    return members


def _layer_names(path: Path) -> list[str]:
    form = formats.format_of(path)
    if form is formats.KML and path.stat().st_size > archive.GIB:
        raise MagnaError("a KML file is read whole, and the limit is 1 GiB")
    if path.suffix.lower() == ".json" and not geojson.looks_like_one(path):
        return []
    return [path.stem] if form in (formats.SHAPEFILE, formats.GEOPARQUET) else gdal.layer_names(path)


def _add(dataset: Dataset, path: Path, names: list[str], encoding: str | None, typed_times: bool | None) -> None:
    form = formats.format_of(path)
    if form is formats.GEOPARQUET:
        from magna_proj.formats import geoparquet

        layers = [geoparquet.open_layer(path)]
    elif form is formats.SHAPEFILE:
        shapefile = dataset.shapefiles[path] = Shapefile(path, encoding)
        layers = [_shapefile_layer(shapefile, encoding, typed_times)]
        dataset.losses += shapefile.losses()
    else:
        layers = [gdal.open_layer(path, form, name, None, typed_times=typed_times) for name in names]
    if form is formats.GEODATABASE:
        dataset.losses += containers.study_geodatabase(path, layers)
    elif form is formats.GEOPACKAGE:
        dataset.losses += containers.study_geopackage(path, layers)
    elif form is formats.GEOJSON:
        geojson.study(path, layers[0])
    elif form is formats.KML:
        dataset.losses.append("KML styles, icons and overlays")
    dataset.layers += layers


def _shapefile_layer(shapefile: Shapefile, given: str | None, typed_times: bool | None) -> Layer:
    encoding, declared = shapefile.encoding, shapefile.declared_encoding
    name = _name_for_gdal(encoding)
    layer = gdal.open_layer(shapefile.parts[".shp"], formats.SHAPEFILE, None, name, typed_times=typed_times)
    layer.crs, layer.count = shapefile.prj, int((~shapefile.deleted).sum())
    if given or (declared is None and encoding != "utf-8"):
        layer.notes.append(f"text is read as {encoding}, " + ("as given" if given else "judging by its bytes"))
    elif declared and declared != encoding:
        layer.warnings.append(f"the .cpg says {declared} but the text is {encoding}; --encoding {encoding} mends it")
    return layer


def _name_for_gdal(encoding: str) -> str:
    return {"mac-roman": "MACINTOSH", "latin-1": "ISO-8859-1"}.get(encoding, encoding.upper().replace("O8", "O-8"))
