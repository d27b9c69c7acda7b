"""Colombia's municipalities and the origins of their cartesian planes, as IGAC's program lists them."""

from dataclasses import dataclass
from functools import cache

from magna_proj.catalog.planes import Plane
from magna_proj.messages import Message
from magna_proj.storage import data_rows

_PARTICLES = ("de", "del", "la", "las", "los", "el", "y")
_DEPARTMENTS = {"11": "Bogotá", "88": "San Andrés y Providencia"}


@dataclass(frozen=True, kw_only=True)
class Town:
    code: str
    """DANE's DIVIPOLA."""
    name: str
    """As people say it."""
    official_name: str
    department: str

    @property
    def title(self) -> str:
        return self.name if self.name == self.department else f"{self.name} ({self.department})"


@dataclass(frozen=True, kw_only=True, eq=False)
class Origin:
    town: Town
    place: str
    """A smaller settlement; empty for the municipality's own seat."""
    year: str
    plane: Plane
    epsg: int | None
    doubt: str

    @property
    def settlement(self) -> str:
        if self.place and self.place != self.town.name:
            return f"{self.place}, {self.town.title}"
        return self.town.title

    @property
    def title(self) -> str:
        return f"{self.settlement}, {self.year}" if self.year else self.settlement


@cache
def _capitalised(name: str) -> str:
    first, *rest = name.title().split()
    return " ".join([first, *(word.lower() if word.lower() in _PARTICLES else word for word in rest)])


@cache
def rows() -> list[dict[str, str]]:
    return data_rows("city-origins.csv")


@cache
def _short_names() -> dict[str, str]:
    return {row["divipola"]: row["name"] for row in data_rows("short-names.csv")}


@cache
def _town(code: str, municipality: str, department: str) -> Town:
    name = _capitalised(municipality)
    department = _DEPARTMENTS.get(code[:2], _capitalised(department))
    return Town(code=code, name=_short_names().get(code, name), official_name=name, department=department)


@cache
def origin_at(index: int) -> Origin:
    """Of one of the ``rows``."""
    row = rows()[index]
    numbers = {key: float(row[key]) for key in ("latitude", "longitude", "false_north", "false_east", "height")}
    return Origin(
        town=_town(row["divipola"], row["municipality"], row["department"]),
        place=_capitalised(row["place"]) if row["place"] else "",
        year=row["year"],
        plane=Plane(projection="col_urban", **numbers),
        epsg=int(row["epsg"]) if row["epsg"] else None,
        doubt=Message(row["doubt"]),
    )


@cache
def origins() -> list[Origin]:
    return [origin_at(index) for index in range(len(rows()))]
