"""Entering where a layer lands in its report."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from magna_proj.catalog import places
from magna_proj.catalog.gateway import resolve
from magna_proj.catalog.outlines import Ground
from magna_proj.catalog.plausibility.reach import AMONG
from magna_proj.catalog.plausibility.sense import Sense
from magna_proj.errors import MagnaError
from magna_proj.jobs.records import MOST_NAMED, Features, LayerReport
from magna_proj.jobs.whereabouts.candidates import Clues, find_candidates
from magna_proj.jobs.whereabouts.spread import Spread
from magna_proj.jobs.whereabouts.strays import Cloud, Strays
from magna_proj.messages import MOST_LISTED, Message, counted, kind_of, listing
from magna_proj.transform.job import Job

_ONE_BY_ONE = 2  # features with the same finding, beyond which one warning names them all


def enter_place(report: LayerReport, spread: Spread, *, is_for_colombia: bool) -> None:
    """Enter the extent, the strays, and the place of the rest. ``is_for_colombia`` says that a CRS of the run is."""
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
    witnesses = spread.witnesses()
    lon, lat = job.run(witnesses.x, witnesses.y, lenient=True)[:2]
    known = np.flatnonzero(np.isfinite(lon + lat))
    positions = np.array(job.run(*spread.sample, lenient=True)[:2])
    if known.size and report.kind != "raster":
        cloud = Cloud(witnesses.taken(known), Sense(system.kind, system), lon[known], lat[known])
        is_mostly_here = (cloud.ground == Ground.LAND).mean() >= 0.25
        strays = cloud.strays(
            heeds_border=cloud.sense.country != "Venezuela" and (is_for_colombia or bool(is_mostly_here))
        )
        apart = _Findings(report, cloud).enter(strays)
        _enter_vertices(report, cloud, spread, job, {cloud.witnesses.names[index] for index in apart})
        if 0 < len(apart) < known.size:
            positions = np.delete([cloud.lon, cloud.lat], apart, axis=1)
    report.place = places.describe(*positions[:, :: 1 + positions.shape[1] // 1000])


def _enter_vertices(report: LayerReport, cloud: Cloud, spread: Spread, job: Job, told: set[str]) -> None:
    """A mistyped vertex is found if it is the outermost of the data, and a slip explains it."""
    for name, x, y in sorted(set(spread.extremes.values())):
        others = np.flatnonzero([other != name for other in cloud.witnesses.names])
        if name in told or others.size < 3:
            continue
        lon, lat = job.run(np.array([x]), np.array([y]), lenient=True)[:2]
        if (places.kilometres(lon, lat, cloud.lon[others], cloud.lat[others]) <= AMONG).any():
            continue
        rest = Cloud(cloud.witnesses.taken(others), cloud.sense, cloud.lon[others], cloud.lat[others])
        if rest.is_far(lon[0], lat[0]) and (slip := rest.slip(x, y)):
            told.add(name)
            distance = float(rest.from_the_rest(lon, lat)[0])
            report.warnings.append(
                Message.of("stray-vertex", name=_named(report, name), kilometres=distance, slip=slip)
            )


def _named(report: LayerReport, name: str) -> Message:
    return Message.of("row-named" if report.kind == "table" else "feature-named", name=name)


class _Findings:
    def __init__(self, report: LayerReport, cloud: Cloud) -> None:
        self._report, self._cloud = report, cloud
        self._noun = "row" if report.kind == "table" else "feature"

    def enter(self, strays: Strays) -> list[int]:
        """Return the witnesses that are no part of the data's place."""
        report, cloud = self._report, self._cloud
        by_slip: dict[Message, list[int]] = defaultdict(list)
        for index, slip in strays.slips.items():
            by_slip[slip].append(index)
        for slip, indices in by_slip.items():
            report.warnings += self._explained(slip, indices)
        if strays.from_town:
            self._enter_contradicted(strays.from_town)
        if strays.abroad:
            self._enter_abroad(strays.abroad)
        report.notes += self._merely_far(strays.far)
        warned = sorted([*strays.slips, *strays.from_town, *strays.abroad])
        report.strays = Features(self._count(warned), [str(self._name(index)) for index in warned[:MOST_NAMED]])
        report.stray_positions = [(float(cloud.lon[index]), float(cloud.lat[index])) for index in warned[:MOST_NAMED]]
        if (cloud.ground[warned] == Ground.ABROAD).any():  # this says it better than the country's box does
            report.warnings = [
                said for said in report.warnings if kind_of(said.values.get("remark")) != "outside-country"
            ]
        return warned + strays.far if 2 * len(warned) < cloud.lon.size or strays.slips else strays.far

    def _explained(self, slip: Message, indices: list[int]) -> list[Message]:
        cloud = self._cloud
        if len(indices) > _ONE_BY_ONE:
            towns = [town.title for index in indices if (town := cloud.witnesses.towns[index]) and town.is_unique]
            said = {"place": self._place(indices), "slip": slip}
            if len(towns) == len(indices):
                return [
                    self._counting("slips-from-towns", indices, (), towns=listing(dict.fromkeys(towns), most=3), **said)
                ]
            return [self._counting("strays-explained", indices, (), **said)]
        distances = cloud.from_the_rest(cloud.lon[indices], cloud.lat[indices]).tolist()
        return [
            Message.of("slip-from-town", name=self._name(index), town=town.title, place=self._place([index]), slip=slip)
            if (town := cloud.witnesses.towns[index]) and town.is_unique
            else Message.of(
                "stray-explained", name=self._name(index), kilometres=away, place=self._place([index]), slip=slip
            )
            for index, away in zip(indices, distances, strict=True)
        ]

    def _merely_far(self, indices: list[int]) -> list[Message]:
        if len(indices) > _ONE_BY_ONE:
            told = [self._name(index) + " (" + self._place([index]) + ")" for index in indices[:MOST_LISTED]]
            return [self._counting("more-strays", indices, told)]
        distances = self._cloud.from_the_rest(self._cloud.lon[indices], self._cloud.lat[indices]).tolist()
        return [
            Message.of("stray", name=self._name(index), kilometres=away, place=self._place([index]))
            for index, away in zip(indices, distances, strict=True)
        ]

    def _enter_contradicted(self, distances: dict[int, float]) -> None:
        told = [
            Message.of(
                "from-own-town", name=self._name(index), town=town.title, kilometres=away, place=self._place([index])
            )
            for index, away in list(distances.items())[:MOST_LISTED]
            if (town := self._cloud.witnesses.towns[index])
        ]
        self._report.warnings.append(self._counting("towns-contradicted", list(distances), told))

    def _enter_abroad(self, indices: list[int]) -> None:
        cloud = self._cloud
        total = counted(round(cloud.witnesses.weight.sum()), self._noun)
        place = places.abroad(cloud.lon[indices], cloud.lat[indices])
        self._report.warnings.append(self._counting("strays-abroad", indices, total=total, place=place))

    def _counting(self, kind: str, indices: list[int], told: Sequence[str] = (), **values: object) -> Message:
        count = self._count(indices)
        names = listing(told or map(self._name, indices[:MOST_LISTED]), count)
        return Message.of(kind, count=count, features=counted(count, self._noun), names=names, **values)

    def _count(self, indices: list[int]) -> int:
        return round(float(self._cloud.witnesses.weight[indices].sum()))

    def _name(self, index: int) -> Message:
        return _named(self._report, self._cloud.witnesses.names[index])

    def _place(self, indices: list[int]) -> Message:
        place = places.describe(self._cloud.lon[indices], self._cloud.lat[indices])
        assert place
        return place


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
    report.candidates, notes, remarks = find_candidates(spread, clues)
    report.notes = report.notes + notes
    reach = max(spread.extent.east - spread.extent.west, spread.extent.north - spread.extent.south)
    around = spread.extent.grown(reach + (0.05 if abs(spread.extent.east) <= 360 else 5000))
    report.problems += [
        Message.of("known-outside", x=x, y=y) for x, y in clues.known[:, :2].tolist() if not around.has(x, y)
    ]
    report.problems += remarks
