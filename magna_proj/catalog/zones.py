"""The Gauss-Krüger zones as people name them."""

from magna_proj.catalog.text import words

NATIONAL = "origen-nacional"
EAST = "gk-este"
"""No zone's name: ESRI and EPSG mean different zones by it."""
_FILLERS = {"gk", "gauss", "kruger", "krueger", "origen", "origin", "zona", "zone", "huso", "colombia", "de", "del"}
_TRANSLATIONS = {
    **dict.fromkeys(("west", "occidente", "occidental", "w", "o"), "oeste"),
    **dict.fromkeys(("east", "oriente", "oriental", "e"), "este"),
    **dict.fromkeys(("centro", "centre", "center"), "central"),
}
_ZONES = {
    **dict.fromkeys(("bogota", "central", "bogota-central", "central-bogota"), "gk-bogota"),
    **dict.fromkeys(("este-central", "central-este"), "gk-este-central"),
    **dict.fromkeys(("nacional", "unico", "nacional-unico", "unico-nacional", "ctm12", "ctm-12"), NATIONAL),
    **{name: f"gk-{name}" for name in ("este", "este-este", "oeste", "oeste-oeste", "insular")},
}


def zone_named(text: str) -> str | None:
    """
    >>> zone_named("Origen Central"), zone_named("Este Central"), zone_named("Chía")
    ('gk-bogota', 'gk-este-central', None)
    """
    return _ZONES.get("-".join(_TRANSLATIONS.get(word, word) for word in words(text) if word not in _FILLERS))
