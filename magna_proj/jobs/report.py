"""The report of a whole run, and its stored form."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from typing import Any

from magna_proj.jobs.records import FileReport, LayerReport
from magna_proj.jobs.summary import condensed, summary
from magna_proj.messages import Message
from magna_proj.storage import PathLike, write_bytes
from magna_proj.version import versions


@dataclass
class Report:
    r"""What `reproject` did or `inspect` found, file by file. Printing it gives the summary.

    Each parameter is kept as an attribute.

    Parameters
    ----------
    files : list of FileReport
        One record for each file, with these fields.

        input : str
            The path that was read.
        output : str or None
            The path that was written, if any.
        outcome : str
            "done", "failed" or "skipped".
        reason : str or None
            Why it failed or was skipped.
        layers : list of LayerReport
            Its layers, whose fields are given below.
        losses : list of str
            What the file had, apart from its layers, that is not carried.
    folder : str, optional
        The path of the folder, where a whole one was taken.

    Attributes
    ----------
    features : int
        The number of features in all layers.
    failed : list of FileReport
        The files whose outcome is "failed".
    warnings : list of str
        The warnings of all layers, each with its layer's name.
    layers : list of LayerReport
        The layers, sheets and rasters of all files, with these fields. One that does not apply is None, empty or 0.

        name, kind : str
            Its name, and "vector", "table" or "raster".
        features, vertices : int
            The counts of features and of vertices. In a table a feature is a row. A raster is one feature, whose
            vertices are sample points.
        pixels, bands : int
            A raster's counts of each.
        source, datum, target : str or None
            The CRS that it was read in, its datum, and the CRS that it was written in.
        evidence : list of str
            How the source CRS was settled.
        method, height : str or None
            The datum shift, and the height that it ran at, in words.
        assumptions : list of str
            What the transformation takes for granted.
        columns : dict of str to str
            The columns of a table that were read, by axis.
        systems : dict of str to int
            The rows in each CRS, where each row gives its own.
        regions, margins : dict of str to int
            The vertices that took each region's datum shift, and those among them that lay outside the region.
        pipelines : dict of str to str
            The PROJ pipeline of each region that has one, or under "all" where there is no datum shift.
        extent : dict of str to list of float
            By axis, the least and the greatest coordinate that was read, in the units of the source. For geocentric
            data they are longitude and latitude, in degrees.
        place : str or None
            Where the data lands, in words.
        crossing, invalid, emptied, strays : Features
            The features that cross a seam between regions, that were valid and no longer are, that are left without
            a position, and that seem to be misplaced. Each has their `count`, and the `names` of the first 1,000.
        stray_positions : list of (float, float)
            The longitude and latitude of each stray that is named, in degrees.
        losses, notes, warnings : list of str
            What is not carried or is changed, what is good to know, and what should be checked.
        problems : list of str
            What an inspection found that would stop a migration, or be warned of in one.
        candidates : list of Candidate
            From an inspection, the CRS that the coordinates may be in, the best first, with these fields.

            crs, place : str
                Its name, and where the data would then be, in words.
            lon, lat : float
                The middle of the data there, in degrees.
            swapped : bool
                Whether it fits only with east and north exchanged.
            miss : float or None
                The worst distance from a known point, in metres.
            from_first : float
                The distance from the best candidate, in metres.
            like : str or None
                A better candidate that puts the data in the same place.
            apart : float or None
                The distance from that one, in metres.
            same : list of str
                The other systems that agree with it to 5 cm.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import magna_proj as mp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "points.csv")
    ...     _ = path.write_text("id,east,north\nCC-01,96787.118,89085.522\nCC-02,96371.248,89079.42\n")
    ...     report = mp.inspect(path, "bogota/city-bogota")
    >>> report.features, report.failed
    (2, [])
    >>> layer = report.layers[0]
    >>> layer.kind, layer.place, layer.regions, layer.extent["east"]
    ('table', 'near Bogotá', {'VIII': 2}, [96371.248, 96787.118])
    """

    files: list[FileReport]
    folder: str | None = None

    @property
    def layers(self) -> list[LayerReport]:
        """The layers, sheets and rasters of all files, in order. `Report` describes their fields."""
        return [layer for file in self.files for layer in file.layers]

    @property
    def features(self) -> int:
        """The number of features in all layers. A table's row is one, and so is a raster."""
        return sum(layer.features for layer in self.layers)

    @property
    def failed(self) -> list[FileReport]:
        """The files of a folder whose outcome is "failed", each with its `reason`."""
        return [file for file in self.files if file.outcome == "failed"]

    @property
    def warnings(self) -> list[Message]:
        """The warnings of all layers, each with its layer's name. An inspection has them in each layer's `problems`."""
        return [
            Message.of("in-layer", layer=layer.name, remark=warning)
            for layer in self.layers
            for warning in layer.warnings
        ]

    def to_dict(self) -> dict[str, Any]:
        r"""Return the report in the plain types of JSON.

        Returns
        -------
        dict
            It has "format", which is "magna-report"; "version", which is 1; "software", the versions that ran; "files";
            and "folder". Each file has the fields that `Report` describes. Its "remarks" repeat each loss, warning and
            problem as a "kind" with all its "values".

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import magna_proj as mp
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "points.csv")
        ...     _ = path.write_text("lon,lat\n-74.08,4.6\n")
        ...     stored = mp.inspect(path, "magna").to_dict()
        >>> stored["format"], stored["files"][0]["layers"][0]["features"]
        ('magna-report', 1)
        """
        files = [asdict(file) | {"remarks": [remark.to_dict() for remark in file.remarks()]} for file in self.files]
        whole = {"format": "magna-report", "version": 1, "software": versions(), "files": files, "folder": self.folder}
        return dict(json.loads(json.dumps(whole)))  # plain types alone

    def to_file(self, path: PathLike, *, overwrite: bool = False) -> None:
        r"""Save the report as JSON, in the form of `to_dict`.

        Parameters
        ----------
        path : str or path
            The file to write. Missing folders are made.
        overwrite : bool, default False
            Whether to replace an existing file.

        Raises
        ------
        MagnaError
            If the file exists and `overwrite` is false, or it cannot be written.

        Examples
        --------
        >>> import json, pathlib, tempfile
        >>> import magna_proj as mp
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path, saved = pathlib.Path(folder, "points.csv"), pathlib.Path(folder, "report.json")
        ...     _ = path.write_text("lon,lat\n-74.08,4.6\n")
        ...     mp.inspect(path, "magna").to_file(saved)
        ...     print(json.loads(saved.read_text())["files"][0]["outcome"])
        done
        """
        write_bytes(path, json.dumps(self.to_dict(), indent=2).encode() + b"\n", overwrite=overwrite)

    def __str__(self) -> str:
        return summary(self.files, self.folder)


def told_warnings(report: Report) -> list[Message]:
    """What many layers share is one warning."""
    return condensed([(layer.name, warning) for layer in report.layers for warning in layer.warnings])
