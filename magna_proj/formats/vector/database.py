"""A format whose layers share one database, with its domains: the GeoPackage and the geodatabase.

The output stays open until all its layers are written. Where GDAL's library is out of reach, pyogrio opens it for
each layer, and domains and relationships are left out and named.
"""

import contextlib
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import ClassVar

from magna_proj.errors import MagnaError
from magna_proj.formats import process
from magna_proj.formats.vector import gdal, libgdal
from magna_proj.formats.vector.base import Placer, Receipt, Writing
from magna_proj.formats.vector.columns import Columns
from magna_proj.formats.vector.driver import Driver
from magna_proj.formats.vector.layer import DOCUMENTATION, DOMAIN, Layer
from magna_proj.messages import Message
from magna_proj.paths import readable


class Database(Driver):
    """Each output has an instance of its own, which keeps account of what it has taken."""

    many_layers = holds_tables = holds_ids = counts_truly = opens_slowly = True
    dataset_options: ClassVar[dict[str, str]] = {}

    def __init__(self) -> None:
        self.handle: libgdal.Handle | None = None
        self._closing = contextlib.ExitStack()
        self.origins: dict[Path, set[str]] = {}
        """The databases that its layers came from, each with the domains that it has given."""
        self._domains: dict[str, str] = {}
        self.carried: dict[str | None, set[str]] = defaultdict(set)
        """By the kind of loss that a reader foresees, the names of what is not lost."""

    @contextlib.contextmanager
    def creating(self, draft: Path) -> Iterator[Placer]:
        output = type(self)()
        with process.configured(self.settings), self._naming_failure(draft):
            with output._closing:
                yield lambda layer: (output, draft)
            output.finish(draft)

    @contextlib.contextmanager
    def _naming_failure(self, draft: Path) -> Iterator[None]:
        try:
            yield
        except libgdal.Failure as error:
            raise gdal.cannot_write(draft, self.title, error) from error

    def finish(self, draft: Path) -> None:
        """Add what needs all the layers to be there."""

    def write(self, draft: Path, writing: Writing) -> Receipt:
        layer = writing.layer
        if DOCUMENTATION in (layer.design.metadata or {}):
            self.carried["lost-metadata"].add(layer.name)
        if libgdal.library() is None:
            return super().write(draft, writing)
        with self._naming_failure(draft):
            if self.handle is None:
                self.handle = self._closing.enter_context(libgdal.created(draft, self.driver, self.dataset_options))
            columns = self.columns(layer)
            unbound = self._bind_domains(layer, columns)
            options = self.options(draft, writing, columns)
            kind = writing.geometry_type if columns.geometry_name else None
            crs = writing.target.whole_crs.to_wkt() if columns.geometry_name else None
            metadata = options.get("layer_metadata") or {}
            added = self.handle.add_layer(self.name_for(layer, draft), crs, kind, options["layer_options"], metadata)
            ids = columns.id_name if columns.keeps_ids else None
            added.write(columns.schema(), columns.arrow(writing.batches), ids, columns.geometry_name)
        return Receipt(added.name, [*self.remarks_on(writing, columns), *unbound])

    def _bind_domains(self, layer: Layer, columns: Columns) -> list[Message]:
        """Return the loss of each whose domain was not taken, as one of its name was there or its type is not held."""
        origin, unbound = layer.design.origin, []
        if origin and origin.path not in self.origins:
            alike = {name for name, text in origin.domains.items() if self._domains.get(name) == text}
            copied = self.copy_from(origin.path, "FieldDomain")
            self._domains |= {name: text for name, text in origin.domains.items() if name in copied}
            self.origins[origin.path] = copied | alike
            for kind in ("lost-domains", "lost-range-domains"):
                self.carried[kind] |= self.origins[origin.path]
        for index, name in enumerate(layer.field_names):
            domain = layer.design.domains.get(name)
            if origin and domain in self.origins[origin.path]:
                columns.describe(index, DOMAIN, domain)
            elif domain:
                unbound.append(Message.of("domain-unbound", field=name, domain=domain))
        return unbound

    def copy_from(self, origin: Path, kind: str, leaving: Collection[str] = ()) -> set[str]:
        """Copy its domains or its relationships. One that GDAL cannot open whole gives none."""
        assert self.handle
        with (
            contextlib.suppress(libgdal.Failure, MagnaError),
            readable(origin) as plain,
            libgdal.opened(plain) as source,
        ):
            return self.handle.copy(kind, source, leaving)
        return set()

    def still_lost(self, losses: list[Message]) -> list[Message]:
        remaining = []
        for loss in losses:
            if loss.kind not in self.carried:
                remaining.append(loss)
            elif names := [name for name in loss.values["names"] if name not in self.carried[loss.kind]]:
                remaining.append(Message.of(str(loss.kind), names=names))
        return remaining
