"""Small pieces of wording that pages and mail share. No Django here."""


def counted(number: int, noun: str) -> str:
    """For nouns whose plural ends in s: "1 form", "2 forms"."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
