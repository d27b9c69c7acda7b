"""A text as a drafter reads it, without its codes."""

import re
from typing import Any

from ezdxf.tools.text import MTextParser, TokenType, fast_plain_mtext

_RAISED, _LOWERED = (str.maketrans("0123456789+-", signs) for signs in ("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "₀₁₂₃₄₅₆₇₈₉₊₋"))
_BLANKS = {
    TokenType.SPACE: " ",
    TokenType.NBSP: " ",
    TokenType.NEW_COLUMN: " ",
    TokenType.TABULATOR: "\t",
    TokenType.NEW_PARAGRAPH: "\n",
}
_BY_NUMBER = re.compile(r"%%(03[2-9]|0[4-9]\d|1\d\d|2[0-4]\d|25[0-5])")


def text_of(entity: Any) -> str | None:
    if entity.dxftype() == "INSERT":
        return "; ".join(f"{attribute.dxf.tag}={text_of(attribute)}" for attribute in entity.attribs) or None
    if getattr(entity, "has_embedded_mtext_entity", False):
        entity = entity.virtual_mtext_entity()
    if not hasattr(entity, "plain_text"):
        return None
    text = _plain_mtext(entity.text) if entity.dxftype() == "MTEXT" else entity.plain_text()
    return _BY_NUMBER.sub(lambda code: bytes([int(code[1])]).decode("cp1252", "replace"), text)


def _plain_mtext(content: str) -> str:
    """ezdxf's own would run 1 and a stacked 1/2 together as 11/2. Its parser is slow, so few texts go through it."""
    if not re.search(r"\\[S~]", content):
        return str(fast_plain_mtext(content))
    text = ""
    for token in MTextParser(content):
        if token.type == TokenType.STACK:
            text += _stacked(*token.data, after_number=text[-1:].isdigit())
        else:
            text += token.data if token.type == TokenType.WORD else _BLANKS.get(token.type, "")
    return text


def _stacked(upper: str, lower: str, divider: str, *, after_number: bool) -> str:
    """A fraction or a tolerance has both parts, an exponent only the upper, and an index the lower."""
    upper, lower = upper.strip(), lower.strip()
    if upper and lower:
        return f"{' ' * after_number}{upper}/{lower}"
    return upper.translate(_RAISED) + lower.translate(_LOWERED) if divider else upper
