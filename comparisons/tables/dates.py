"""Dates in their usual spellings. Where day and month could be swapped, both are returned."""

import re
import unicodedata
from datetime import date
from functools import lru_cache

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mars marzo marco maart mrz mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_TIME = re.compile(
    r"(?:t|,? (?:at )?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?"
    r"(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)
_FILLERS = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|er)\b")
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def _month(word: str) -> int | None:
    found = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(word) >= 3 and len(found) == 1 else None


@lru_cache(maxsize=1024)
def readings(text: str) -> dict[str, date]:
    """Each order of day, month and year in which `text` is a date. The key "" means certain."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    plain = _FILLERS.sub("", _TIME.sub("", plain.lower()[:80]))
    plain = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", plain)
    parts = [part for part in re.findall(r"[0-9]+|[a-z]+", plain) if part not in ("of", "de")]
    if len(parts) != 3:
        return {}
    named = [index for index, part in enumerate(parts) if part.isalpha()]
    if len(parts[0]) == 4 and parts[0].isdigit():
        orders = ["ymd"]
    elif named:
        orders = ["mdy" if named == [0] else "dmy"]
    else:
        orders = ["dmy", "mdy"] if len(parts[2]) == 4 or "." in plain else list(ORDERS)
    found = {}
    for order in orders:
        year, month, day = (parts[order.index(part)] for part in "ymd")
        try:
            full = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
            if len(year) in (2, 4) and 1900 <= full < 2200:
                found[order] = date(full, _month(month) or int(month), int(day))
        except (ValueError, OverflowError):
            continue
    certain = named or orders == ["ymd"]
    return {"": found[orders[0]]} if certain and found else found
