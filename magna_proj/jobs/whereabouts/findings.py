"""Entering where a layer lands in its report."""

import numpy as np

from magna_proj.arrays import Floats
from magna_proj.catalog import places
from magna_proj.catalog.gateway import resolve
from magna_proj.errors import MagnaError
from magna_proj.jobs.records import MOST_NAMED, LayerReport
from magna_proj.jobs.whereabouts.candidates import Clues, find_candidates
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.jobs.whereabouts.strays import Stray, find_strays, stray_vertex
from magna_proj.messages import Message
from magna_proj.transform.job import Job

_MOST_TOLD = 10


def enter_place(report: LayerReport, spread: Spread) -> None:
    """The extent, the place and the strays. The place is that of the rest."""
    system = spread.system
    if spread.extent is None or system is None:
        return
    if system.kind == "geocentric":
        system = resolve("wgs84")
    report.extent = dict(zip(system.axes, np.reshape(spread.extent, (2, 2)).T.tolist(), strict=True))
    try:
        job = Job(system, "wgs84")
    except MagnaError:  # PROJ knows no way from its datum to any other
        return

    def locate(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return job.run(x, y, lenient=True)[:2]

    witnesses = spread.witnesses()
    strays = find_strays(witnesses, system, locate)
    lon, lat = locate(witnesses.x, witnesses.y)
    _enter_strays(report, strays, witnesses.names, witnesses.weight, lon, lat)
    known = {witnesses.names[stray.witness] for stray in strays}
    if not _is_wide(lon, lat):
        for name, x, y in set(spread.extremes.values()):
            if name not in known and (found := stray_vertex(x, y, witnesses.without({name, *known}), system, locate)):
                known.add(name)
                named = Message.of("row-named" if report.kind == "table" else "feature-named", name=name)
                report.warnings.append(Message.of("stray-vertex", name=named, kilometres=found[0], slip=found[1]))
    rest = np.delete([lon, lat], [stray.witness for stray in strays], axis=1)
    rest = rest[:, :: 1 + rest.shape[1] // 1000]
    report.place = places.describe(*(rest if strays else np.hstack([rest, locate(*spread.sample)])))


def _is_wide(lon: Floats, lat: Floats) -> bool:
    return bool(lon.size > 100 and np.nanstd(lon) + np.nanstd(lat) > 2)


def _enter_strays(
    report: LayerReport, strays: list[Stray], names: list[str], weights: Floats, lon: Floats, lat: Floats
) -> None:
    named = [
        Message.of("row-named" if report.kind == "table" else "feature-named", name=names[each.witness])
        for each in strays
    ]
    report.strays.count = round(sum(weights[each.witness] for each in strays))
    report.strays.names = [str(name) for name in named[:MOST_NAMED]]
    report.stray_positions = [(float(lon[each.witness]), float(lat[each.witness])) for each in strays[:MOST_NAMED]]
    for stray, name, position in zip(strays[:_MOST_TOLD], named, report.stray_positions, strict=False):
        kind, place = "stray-explained" if stray.slip else "stray", places.describe_point(*position)
        report.warnings.append(Message.of(kind, name=name, kilometres=stray.kilometres, place=place, slip=stray.slip))
    if report.strays.count > min(len(strays), _MOST_TOLD):
        count = report.strays.count - min(len(strays), _MOST_TOLD)
        report.warnings.append(Message.of("more-strays", count=count, names=named[_MOST_TOLD:] or ["…"]))


def enter_candidates(report: LayerReport, spread: Spread, clues: Clues, *, headed_as_degrees: bool = False) -> None:
    """For coordinates whose CRS is missing or in doubt."""
    if spread.extent is None:
        return
    report.vertices = spread.vertices
    if not report.extent:
        report.extent = dict(zip("xy", np.reshape(spread.extent, (2, 2)).T.tolist(), strict=True))
    if headed_as_degrees and np.median(spread.sample[0]) < -360:
        report.problems.append(Message.of("degrees-without-marks"))
        return
    report.candidates, remarks = find_candidates(spread.sample, clues)
    reach = max(spread.extent.east - spread.extent.west, spread.extent.north - spread.extent.south)
    around = spread.extent.grown(reach + (0.05 if abs(spread.extent.east) <= 360 else 5000))
    report.problems += [
        Message.of("known-outside", x=x, y=y) for x, y in clues.known[:, :2].tolist() if not around.has(x, y)
    ]
    report.problems += remarks
