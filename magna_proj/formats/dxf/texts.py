"""A text as a drafter reads it, without its codes."""

import re
from typing import Any

from ezdxf.tools.text import MTextParser, TokenType, fast_plain_mtext, plain_text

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
    # A caret with no blank after it would be read as the start of a control character.
    content = re.sub(r"(\\S[^;^]*\^)(?! )", r"\1 ", content)
    text, was_stacked = "", False
    for token in MTextParser(content):
        is_stacked = token.type == TokenType.STACK
        if is_stacked:
            piece = _stacked(*token.data[:2])
        else:
            piece = token.data if token.type == TokenType.WORD else _BLANKS.get(token.type, "")
        runs_on = (is_stacked or was_stacked) and text[-1:].isdecimal() and re.match(r"[-+±]?\d", piece)
        text, was_stacked = text + (" " if runs_on else "") + piece, is_stacked
    return text


def _stacked(upper: str, lower: str) -> str:
    """A fraction or a tolerance has both parts, an exponent only the upper, and an index the lower."""
    upper, lower = plain_text(upper.strip()), plain_text(lower.strip())
    return f"{upper}/{lower}" if upper and lower else upper.translate(_RAISED) + lower.translate(_LOWERED)
