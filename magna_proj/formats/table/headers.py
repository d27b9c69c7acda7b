"""What a header means, in Spanish or English."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from magna_proj.catalog.text import words

_FILLERS = frozenset(
    words("coord coords coordenada coordenadas coordinate coor point punto de del en plana planas utm gk gauss")
    + words("m mts metros metres meters grados deg degrees dec decimal decimales dd gms dms")
)
_AFFIXES = "decimal|verbatim|coordenadas?|coords?|coor|centroide?|point|punto|grados|minutos|segundos|dec|plana"
_GLUED = re.compile(rf"({_AFFIXES})?(latitude?|longitude?|long?|lat|este|norte|[xy])({_AFFIXES})?")


@lru_cache(maxsize=4096)
def tokens(header: str) -> frozenset[str]:
    """The words of a header, also where only a capital or a digit divides them.

    >>> sorted(tokens("CoordNorte2 (X)"))
    ['2', 'coord', 'norte', 'x']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", re.sub(r"(?i)\bn\s?[°º]", "numero ", header))
    return frozenset(part for word in words(spaced) for part in _unglued(word))


def _unglued(word: str) -> list[str]:
    """As in ``decimallatitude``, ``coordx`` or ``latgrados``; a shapefile cuts names at ten letters."""
    found = _GLUED.fullmatch(word) or re.fullmatch("(lat|long?)(min|seg|[gms])", word)
    return [part for part in found.groups() if part] if found else [word]


@dataclass(frozen=True)
class Role:
    """A word names the role wherever it stands in a header; a letter only where nothing else is said."""

    words: str = ""
    letters: str = ""
    qualifiers: str = ""
    """One of these must be there too."""
    exact: str = ""
    """A header that is told from another by its case alone."""
    unless: str = ""

    def strength(self, header: str) -> int:
        """2 for a header that says only this, 1 for one that says more, 0 for one that does not say it."""
        found = tokens(header)
        if self.exact and re.sub(r"\W+m\W*$|\W", "", header) == self.exact:
            return 2
        if found & set(self.unless.split()) or (self.qualifiers and not found & set(self.qualifiers.split())):
            return 0
        rest = found - set(self.qualifiers.split()) - _FILLERS
        if found & set(self.words.split()):
            return 2 if rest <= set(self.words.split()) | _AXIS_LETTERS else 1
        letters = rest - _CRS_WORDS - {each for each in rest if each.isdigit() and len(each) > 1}
        return 2 if len(letters) == 1 and letters <= set(self.letters.split()) else 0

    def qualified(self, qualifiers: str) -> "Role":
        return replace(self, qualifiers=qualifiers)

    def without(self, others: str) -> "Role":
        return replace(self, unless=f"{self.unless} {others}")


_AXIS_LETTERS = frozenset("xyenwos") | {"oeste", "west", "sur", "south", "norte", "north"}
_CRS_WORDS = frozenset(["magna", "sirgas", "bogota", "wgs", "ctm", "out"])
VELOCITY = "v vel velocidad velocity"
_NO_POSITION = f"{VELOCITY} sigma error factor"

EAST = Role("este east easting estes", unless=_NO_POSITION)
NORTH = Role("norte north northing nortes", unless=f"{_NO_POSITION} latitud latitude lat")
LONGITUDE = Role("longitud longitude lon long lng", unless=_NO_POSITION)
LATITUDE = Role("latitud latitude lat", unless=_NO_POSITION)
X, Y, Z, E, N = (Role(letters=letter) for letter in "xyzen")
HEIGHT = Role(
    "altura altitud cota elevacion elevation elev height altitude alt msnm",
    "z h",
    unless=f"{_NO_POSITION} antena antenna instrumento instrumental prisma rms base",
)
ELLIPSOIDAL = Role("ellipsoidal ellipsoid elipsoidal elipsoide elip", exact="h", unless="distance distancia rms base")
LEVELLED = Role("levelled leveled nivelada nivelacion niv orthometric ortometrica cota snmm msnm", exact="H")
ID = Role("id punto point nombre name estacion station vertice codigo code pto", "p", unless="x y z")

# Pairs of east and north, the surest first. A word beats a letter, since old tables call north X.
PLANE = ((EAST, NORTH), (E, N), (X, Y))
DEGREES = ((LONGITUDE, LATITUDE), (X, Y), (Role("este east oeste west", "e w o"), replace(NORTH, letters="n")))

_KNOWN = frozenset(
    word
    for role in (EAST, NORTH, LONGITUDE, LATITUDE, HEIGHT, ID, X, Y, E, N)
    for word in f"{role.words} {role.letters} from to desde hasta origen destino".split()
)


def twins(first: str, second: str) -> bool:
    """Whether two headers differ only in that one has X where the other has Y.

    >>> twins("TOPX", "TOPY"), twins("centroid_x", "centroid_y"), twins("max", "may")
    (True, True, False)
    """
    first, second = first.casefold(), second.casefold()
    different = [pair for pair in zip(first, second, strict=False) if pair[0] != pair[1]]
    return len(first) == len(second) and different == [("x", "y")] and not tokens(first) & _NOT_AXES


_NOT_AXES = frozenset([*_NO_POSITION.split(), "max", "vx", "dx", "sx", "delta", "rms", "desviacion"])


def is_known(header: str, *, alone: bool = False) -> bool:
    return bool(tokens(header) & _KNOWN) and not (alone and tokens(header) - _KNOWN - _FILLERS)
