"""Obligations and contracts come in families, by which a report is kept to one screen."""

FEW = 10
"""So many items get a row each."""


def family_of(name: str) -> str:
    return name.partition("/")[0]
