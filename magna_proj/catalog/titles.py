"""The named CRS in IGAC's words, and the words that people look for them by."""

from magna_proj.catalog import places, town_names
from magna_proj.catalog.datums import DATUMS
from magna_proj.catalog.names import Entry
from magna_proj.catalog.planes import Family
from magna_proj.catalog.text import slug
from magna_proj.catalog.towns import Origin
from magna_proj.messages import Message

_OTHER_WORDS = {
    Family.NATIONAL: "origen nacional único CTM12 CTM 12 2018 planas national",
    Family.GAUSS_KRUGER: "origen zona huso Gauss Krüger Krueger GK coordenadas planas zone",
    Family.UTM: "UTM zona huso coordenadas planas zone",
    Family.CITY: "plano cartesiano coordenadas planas cartesianas origen local municipal de city plane urban grid",
}
_OF_DEGREES = "coordenadas geográficas elipsoidales geodésicas grados latitud longitud geographic latitude longitude"
_OF_XYZ = "coordenadas geocéntricas XYZ geocentric ECEF"
_OF_DATUM = {"bogota": "antiguo 1975 Hayford", "wgs84": "WGS84 GPS GNSS Google Earth Maps", "magna": "datum"}


def title_of(entry: Entry) -> Message:
    """
    >>> from magna_proj.catalog.names import find
    >>> print(title_of(find("bogota/city-medellin-1982")))
    Datum Bogotá, cartesian plane of Medellín (1982)
    """
    return with_datum("magna" if entry.family is Family.NATIONAL else entry.datum_name, plane_title(entry))


def titled(label: str, words: str, codes: str | None = None) -> Message:
    """Return a text that is ``label`` to a program, and to a person the words with the codes second."""
    return Message.of("system", label=label, words=words + f" [{codes}]" if codes else words)


def with_datum(datum: str, plane: str) -> Message:
    return Message("{datum}, {plane}", datum=DATUMS[datum].title, plane=plane)


def plane_title(entry: Entry) -> str:
    """Return the title without its datum. The zones are named as in IGAC 2004 Table 4.1."""
    place = entry.plane_name.partition("-")[2]
    if entry.family is Family.NATIONAL:
        return "Origen Nacional (CTM12)"
    if entry.family is Family.GAUSS_KRUGER:
        zone = "Bogotá (Central)" if place == "bogota" else place.replace("-", " ").title()
        return Message("origin {zone}", zone=zone)
    if entry.family is Family.UTM:
        return Message("UTM zone {zone}", zone=place.upper())
    if entry.origin:
        return town_plane_title(entry.origin)
    if entry.plane:
        spellings = (town.municipality for town in places.settlements() if slug(town.municipality) == place)
        return Message("cartesian plane of {town}", town=next(spellings, place))
    return Message("geocentric coordinates") if entry.plane_name else Message("geographic coordinates")


def town_plane_title(origin: Origin) -> Message:
    """No two planes have the same one."""
    town = origin.town
    names = [origin.place] if origin.place else []
    names += [town.name, town.department] if town_names.has_namesakes(town) else [town.name]
    title = Message("cartesian plane of {town}", town=", ".join(names))
    year = origin.year or (Message("no year") if town_names.UNDATED in town_names.name_of(origin) else "")
    if letter := town_names.letter_of(origin):
        year = Message("{year}, variant {letter}", year=year, letter=letter)
    return Message("{title} ({year})", title=title, year=year) if year else title


def other_words(datum: str, family: Family | None, plane_name: str = "") -> str:
    """Return what else people call such a CRS, in both languages."""
    of_plane = _OTHER_WORDS[family] if family else _OF_XYZ if plane_name else _OF_DEGREES
    datum = "magna" if family is Family.NATIONAL else datum
    return f"{DATUMS[datum].title} {_OF_DATUM.get(datum, '')} {of_plane}"
