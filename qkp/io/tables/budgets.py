"""A workbook's sheet of limits: a row for the weight, the count and each further cost."""

from qkp.io.faults import quote
from qkp.io.read_options import Sides
from qkp.io.tables.headers import Claims, Listing, headed
from qkp.io.tables.sheets import Sheet
from qkp.problem import InputError

HEADER = ("column", "at least", "at most")
_HEADINGS = {
    "column": ("column", "name", "constraint", "resource", "cost"),
    "at least": ("at least", "min", "minimum"),
    "at most": ("at most", "max", "maximum", "limit"),
}


def limits_in(sheet: Sheet) -> list[tuple[str, Sides]] | None:
    """Each row's name and sides, or None if the sheet has no such header."""
    if not (listing := Listing.find(sheet, _claims)):
        return None
    notation = listing.notation(map(listing.columns.get, HEADER[1:]))
    found = []
    for row in listing.rows:
        name, *cells = (listing.cell(row, role) for role in HEADER)
        if not name or not any(cells):
            raise InputError(f"{row.place}: expected a name and a limit, not {quote(row.cells)}")
        notation.in_units_of(listing.notation([]))  # each row has a unit of its own
        low, high = (notation.amount(cell, "limit", row.place) if cell else None for cell in cells)
        found.append((name, (low, high)))
    return found


def _claims(cells: list[str]) -> Claims:
    claims = {role: found for role, known in _HEADINGS.items() if (found := headed(cells, *known))}
    return claims if "column" in claims and len(claims) > 1 else {}
