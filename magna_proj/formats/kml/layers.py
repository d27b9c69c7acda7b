"""A KML's placemarks as layers: one for each folder where there are few, and else one for each kind of geometry."""

import posixpath
import re
import urllib.parse
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from magna_proj.errors import MagnaError, NothingToRead
from magna_proj.formats.kml.archive import Contents
from magna_proj.formats.kml.fields import as_type, typed
from magna_proj.formats.kml.placemarks import OWN, Folder, Outline, Placemark, child_text
from magna_proj.formats.vector.base import Dataset, Reading
from magna_proj.formats.vector.layer import Batch, Layer, Times
from magna_proj.formats.vector.shelf import Shelf, as_wkb
from magna_proj.formats.xml_stream import local
from magna_proj.messages import Message, joined, label, listing
from magna_proj.storage import unique

KINDS = ("points", "lines", "polygons")
MOST_FOLDERS = 20
_NAME, _DESCRIPTION, _FOLDER = (OWN + name for name in ("Name", "description", "folder"))


class _Group(NamedTuple):
    folder: Folder
    kind: str | None
    """None without geometry, and "mixed" for a placemark of several kinds."""
    is_part: bool = False
    """It is one kind of such a placemark, which is kept both whole and apart."""


class Features:
    """All the placemarks of a file, read once."""

    def __init__(self, contents: Contents, stem: str, shelf: Path, *, skips_bad: bool) -> None:
        self._outline, self._stem, self._skips_bad = Outline(), stem, skips_bad
        self._shelf: Shelf[_Group] = Shelf(shelf)
        self._schemas: dict[Folder, dict[str, None]] = defaultdict(dict)
        self._lost: dict[Folder, Counter[str]] = defaultdict(Counter)
        self._documents, self._others = [document.name for document in contents.documents], list(contents.others)
        self._remarks = [remark for document in contents.documents for remark in document.remarks]
        for number, (folder, element) in enumerate(self._outline.placemarks(contents.documents), 1):
            self._add(folder, number, Placemark(element))
        self._shelf.flush()
        self._filled = {group.folder for group in self._shelf.counts}
        self.names = self._folder_names()

    def _add(self, folder: Folder, number: int, placemark: Placemark) -> None:
        try:
            parts = placemark.parts()
        except MagnaError as error:
            if not self._skips_bad:
                place = Message.of("feature-named", name=label(number, placemark.values.get(_NAME)))
                raise MagnaError(Message.of("in-file", path=place, error=error)) from None
            parts = placemark.nowhere()
        kinds = sorted({part.kind for part in parts})
        kind = KINDS[kinds[0] - 1] if len(kinds) == 1 else "mixed" if kinds else None
        shape = as_wkb(parts, is_multi=placemark.is_multi or len(parts) > 1)
        self._shelf.add(_Group(folder, kind), number, placemark.values, shape)
        for own in kinds if kind == "mixed" else ():
            alike = [part for part in parts if part.kind == own]
            group = _Group(folder, KINDS[own - 1], is_part=True)
            self._shelf.add(group, number, placemark.values, as_wkb(alike, is_multi=len(alike) > 1))
        self._schemas[folder].update(dict.fromkeys(placemark.schemas))
        if placemark.lost:
            self._lost[folder] += placemark.lost

    def _folder_names(self) -> dict[Folder, str]:
        """They are those that GDAL gives, and so QGIS."""
        names: dict[Folder, str] = {}
        taken: set[str] = set()
        repeats: Counter[str] = Counter()
        for folder in self._outline.folders:
            if folder.parent is None and folder not in self._filled:
                continue
            name = first = folder.name or (f"Layer{folder.place}" if folder.parent else self._stem)
            while name.casefold() in taken:
                repeats[first] += 1
                name = f"{first} (#{repeats[first] + 1})"
            taken.add(name.casefold())
            names[folder] = name
        return names

    def dataset(self, reading: Reading) -> Dataset:
        if not self._filled:
            raise NothingToRead(joined("; ", [Message("it has no placemark"), *self._lost_drawings()]))
        folders, kind, name = self._chosen(reading.options.layer)
        written = reading.written
        has_layers = written is None or written.many_layers
        is_merged = len(folders) > (MOST_FOLDERS if has_layers else 1)
        by_kind = bool(kind or (written and written.one_kind))
        if not is_merged:
            named = self._by_folder(folders, kind, by_kind=by_kind)
        elif by_kind or has_layers:
            named = self._by_kind(set(folders), kind)
        else:
            named = {name: self._whole(set(folders))}
        if not named:
            raise self._not_there(reading.options.layer)
        if len(named) > 1 and not has_layers:  # they are kinds, of which the user is told to pick one
            named = {self._choice(each, reading.options.layer): groups for each, groups in named.items()}
        layers = [self._layer(title, groups, reading.times, is_merged=is_merged) for title, groups in named.items()]
        if is_merged:
            layers[0].remarks.append(Message.of("folders-merged", count=len(folders)))
        if reading.options.layer in KINDS and not kind and self._by_kind(self._filled - set(folders), name.casefold()):
            layers[0].remarks.append(Message.of("folder-like-kind", folder=name, choice=self._choice(name.casefold())))
        return Dataset(layers, [] if reading.to_inspect else list(self._losses(folders)))

    def _by_folder(self, folders: list[Folder], only: str | None, *, by_kind: bool) -> dict[str, list[_Group]]:
        """A folder that must be split is named for each kind too."""
        named = {}
        for folder in folders:
            kinds = self._by_kind({folder}, only) if by_kind else {"": self._whole({folder})}
            for kind, groups in kinds.items():
                split_name = f"{self.names[folder]}_{kind}" if len(folders) > 1 else kind
                named[split_name if len(kinds) > 1 else self.names[folder]] = groups
        return named

    def _chosen(self, wanted: str | None) -> tuple[list[Folder], str | None, str]:
        """``--layer`` takes a folder, a kind, or ``folder:kind``. Return the folders, the kind and their name."""
        whole = (wanted or "").casefold()
        if found := self._named(whole):
            return found[0], None, found[1]
        # The name of a layer that is split by kind serves too.
        if (parts := re.fullmatch(rf"(?s)(?:(.*)[:_])?({'|'.join(KINDS)})", whole)) and (
            found := self._named(parts[1] or "")
        ):
            return found[0], parts[2], found[1]
        raise self._not_there(wanted)

    def _named(self, name: str) -> tuple[list[Folder], str] | None:
        filled = [folder for folder in self.names if folder in self._filled]
        for folder, own in self.names.items():
            if own.casefold() == name:
                return [folder] if folder in self._filled else [one for one in filled if folder in one.trail()], own
        if name in ("", self._stem.casefold()):
            return filled, self._stem
        # In a KMZ, GDAL names a document that has no name for its file.
        roots = [one for one in filled if not one.parent and Path(one.document).stem.casefold() == name]
        return (roots, self._stem) if roots else None

    def _choice(self, kind: str, within: str | None = None) -> str:
        """Return what ``--layer`` takes for a kind, in the folder of that name or in the whole document."""
        if within:
            return f"{within}:{kind}"
        return f":{kind}" if self._named(kind) else kind

    def _not_there(self, wanted: str | None) -> MagnaError:
        return MagnaError(
            "it has no layer {layer!r}; it has {names}", layer=wanted, names=listing(self.choices(), most=40)
        )

    def choices(self) -> list[str]:
        """Return the names that ``--layer`` takes."""
        kinds = [self._choice(kind) for kind in KINDS if any(group.kind == kind for group in self._shelf.counts)]
        return [*kinds, *(name for folder, name in self.names.items() if folder in self._filled)]

    def _whole(self, folders: set[Folder]) -> list[_Group]:
        return [group for group in self._shelf.counts if group.folder in folders and not group.is_part]

    def _by_kind(self, folders: set[Folder], only: str | None) -> dict[str, list[_Group]]:
        """Placemarks without geometry go with the first kind, unless one kind is asked for."""
        groups = [group for group in self._shelf.counts if group.folder in folders]
        kinds = {kind: [group for group in groups if group.kind == kind] for kind in KINDS}
        if only is None:
            kinds[next(filter(kinds.get, KINDS), KINDS[0])] += [group for group in groups if not group.kind]
        return {kind: chosen for kind, chosen in kinds.items() if chosen and only in (None, kind)}

    def _layer(self, name: str, groups: list[_Group], times: Times, *, is_merged: bool) -> Layer:
        paths = {group.folder: _path(group.folder) for group in groups}
        has_paths = is_merged or any(len(folder.trail()) > 2 for folder in paths)
        keys = self._keys(groups) + ([_FOLDER] if has_paths else [])
        taken: set[str] = set()
        fields = [
            typed(unique(key.removeprefix(OWN), taken), key, self._outline, partial(self._texts, groups, key), times)
            for key in keys
        ]

        def read() -> Iterator[Batch]:
            for batch, owners in self._shelf.read(groups, keys):
                columns = [as_type(column, field.type) for column, field in zip(batch.columns, fields, strict=True)]
                if has_paths:
                    columns[-1] = pa.array([paths[owner.folder] for owner in owners], pa.string())
                yield batch._replace(columns=columns)

        remarks = list(self._remarks)
        if split := sum(self._shelf.counts[group] for group in groups if group.is_part):
            remarks.append(Message.of("placemarks-split", count=split))
        count = sum(self._shelf.counts[group] for group in groups)
        return Layer(
            name=name,
            count=count,
            crs="EPSG:4326",
            remarks=remarks,
            format=Features,
            schema=pa.schema(fields),
            read=read,
        )

    def _keys(self, groups: list[_Group]) -> list[str]:
        """The name and the description come first, then the data with what its schemas declare, then KML's own."""
        present = self._shelf.fields(groups)
        schemas = dict.fromkeys(schema for group in groups for schema in self._schemas[group.folder])
        declared = (name for schema in schemas for name in self._outline.schemas.get(schema, ()))
        data = list(dict.fromkeys([*declared, *(key for key in present if not key.startswith(OWN))]))
        lowered = {name.lower() for name in data}
        first = [key for key in (_NAME, _DESCRIPTION) if key in present or key.removeprefix(OWN).lower() not in lowered]
        return list(dict.fromkeys([*first, *data, *present]))

    def _texts(self, groups: list[_Group], key: str) -> Iterator[pa.Array]:
        return (batch.columns[0] for batch, _ in self._shelf.read(groups, [key]))

    def _losses(self, folders: list[Folder]) -> Iterator[Message]:
        yield from self._lost_drawings()
        for kind, count in sum((self._lost.get(folder, Counter()) for folder in folders), Counter()).items():
            yield Message.of(kind, count=count)
        around = dict.fromkeys(outer for folder in folders for outer in folder.trail())
        if described := [self.names.get(folder) or folder.name or self._stem for folder in around if folder.has_data]:
            yield Message.of("lost-folder-data", names=described)
        if self._others:
            yield Message.of("lost-members", names=self._others)
        yield Message.of("lost-styles", format="KML")

    def _lost_drawings(self) -> Iterator[Message]:
        """A link to another document of the same KMZ is no loss, as that has been read."""
        links, others = [], []
        inside = {posixpath.basename(name) for name in self._documents[1:]}
        for element in self._outline.drawn:
            address = urllib.parse.unquote(child_text(element, "href"))
            if local(element.tag) != "NetworkLink":
                others.append(child_text(element, "name") or address or local(element.tag))
            elif "://" in address or posixpath.basename(address) not in inside:
                links.append(address)
        if links:
            yield Message.of("lost-network-links", names=links)
        if others:
            yield Message.of("lost-overlays", names=others)


def _path(folder: Folder) -> str:
    """The outermost is the document itself."""
    trail = folder.trail()
    return "/".join(one.name or "" for one in trail[1:] or trail)
