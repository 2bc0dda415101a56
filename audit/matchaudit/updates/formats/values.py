"""The operation, vertex, time or weight that a field holds."""

import math
import re
import unicodedata
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from matchaudit.errors import InputError
from matchaudit.trace.decoding import shown

_INSERT = "+ insert ins inserted insertion add added addition insert_edge add_edge"
_DELETE = "- \u2212 \u2013 delete del deleted deletion remove rem removed delete_edge remove_edge"
OPERATION_WORDS = dict.fromkeys(_INSERT.split(), True) | dict.fromkeys(_DELETE.split(), False)
"""Whether each word inserts. No vertex is likely to have such a name."""

OPERATION_WORD = "(?:{})\\b".format("|".join(filter(str.isidentifier, OPERATION_WORDS)))
"""A pattern for those that are no sign."""

SIGNS = {"1": True, "+1": True, "1.0": True, "-1": False, "-1.0": False, "\u22121": False}
OPERATIONS = OPERATION_WORDS | SIGNS | {"0": False, "i": True, "a": True, "d": False, "r": False}

SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)")

_NUMBER = re.compile(r"[-+]?([0-9]{1,40}(\.[0-9]{0,40})?|\.[0-9]{1,40})([eE][-+]?[0-9]{1,3})?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([,.' \xa0\u202f])[0-9]{3}(\1[0-9]{3})*([.,][0-9]+)?")
_POINTS = re.compile(r"0|[1-9][0-9]{0,2}(\.[0-9]{3}){0,9}")
_YEAR_FIRST = re.compile(r"([0-9]{4})([-/.])([0-9]{1,2})\2([0-9]{1,2})(?:[T_ ]+(.+))?", re.I)
_YEAR_LAST = re.compile(r"[0-9]{1,2}([-/.])[0-9]{1,2}\1[0-9]{2,4}\b.*")
_NUMERIC = re.compile(r"[-+\u2212]?\.?[0-9][-+0-9.,:/' \xa0\u202fetz]*(utc|[ap]m)?", re.I)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class UnknownOperation(InputError):
    """A row's operation is in no known spelling."""


def operation(field: str) -> bool:
    """Whether the field says insert, rather than delete."""
    if (inserts := OPERATIONS.get(field.lower())) is None:
        cause = f"expected insert, delete, + or - as the operation; found {shown(field)}"
        raise UnknownOperation(cause)
    return inserts


def code(fields: list[str], column: int | None) -> str:
    """A row's code for its operation, less what saving a file can do to its spelling."""
    field = "".join(fields[column:][:1]).lower()
    if len(field) > 1 or not field.isascii():
        return re.sub(r"(?<=[0-9])(\.0+)?(e\+0+)?$", "", unicodedata.normalize("NFKC", field))
    return field


def is_numeric(field: str) -> bool:
    """Whether a field is written as a number or date, valid or not."""
    return field.isdecimal() or bool(_NUMERIC.fullmatch(unicodedata.normalize("NFKC", field)))


def whole(field: str) -> int | None:
    """A count or an id, written in digits alone."""
    return int(field) if field.isdecimal() and len(field) <= 30 else None


def number(field: str) -> Decimal | None:
    """A finite number, exactly, with a decimal point or comma and perhaps grouped digits."""
    text = field if field.isascii() else unicodedata.normalize("NFKC", field).replace("\u2212", "-")
    if not _NUMBER.fullmatch(text):
        grouped = _GROUPED.fullmatch(text)
        if grouped and not (grouped[3] or "").startswith(grouped[1]):
            if grouped[1] == "," and not grouped[2] and not grouped[3]:
                raise _ambiguous(text)
            text = text.replace(grouped[1], "")
        text = text.replace(",", ".")
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def _ambiguous(text: str) -> InputError:
    return InputError(
        f"{shown(text)} could be {re.sub('[,.]', '', text)} or {text.replace(',', '.')}; "
        "save the file with decimal points and no thousands separators"
    )


class Thousands:
    """Watches a column for the likes of 1.020 beside 870, where the point may group thousands."""

    def __init__(self) -> None:
        self.may_group = True
        self._pointed = ""
        self._whole = 0

    def see(self, field: str) -> None:
        if not (self.may_group and _POINTS.fullmatch(field)):
            self.may_group = False
        elif field.count(".") != 1:
            self._whole = max(self._whole, int(field.replace(".", "")))
        elif not self._pointed.endswith("0"):
            self._pointed = field
        if self.may_group and self._pointed and self._whole > 9 * (self._pointed[-1] != "0"):
            raise _ambiguous(self._pointed)


def weight(field: str | None) -> float:
    """An insertion's weight."""
    if not field:
        raise InputError("the insertion has no weight, and a weighted matching needs one for each")
    exact = number(field)
    if exact is None or not 0 < (value := float(exact)) < math.inf:
        raise InputError(f"a weight must be a positive, finite number; found {shown(field)}")
    return value


class Clock:
    """Reads the times of one file as seconds. They are all numbers or all dates."""

    def __init__(self, notes: list[str]) -> None:
        self._notes = notes
        self.dated: bool | None = None
        self._thousands = Thousands()
        self._zoned: set[bool] = set()

    def time(self, field: str) -> int | Decimal:
        value: int | Decimal | None
        if self._thousands.may_group:
            self._thousands.see(field)
        if field.isdecimal() and len(field) < 40:
            value, dated = int(field), False
        elif (value := number(field)) is not None:
            dated = False
        else:
            value, dated = self._date(field), True
        if dated is not self.dated:
            if self.dated is not None:
                kinds = "dates" if self.dated else "numbers"
                raise InputError(f"the times above are {kinds}, but this one is {shown(field)}")
            self.dated = dated
        return value

    def _date(self, field: str) -> int | Decimal:
        text = field.upper()
        if parts := _YEAR_FIRST.fullmatch(text):
            clock = re.sub(r"^(?=[0-9]:)", "0", parts[5] or "00:00").replace(" ", "")
            text = f"{parts[1]}-{parts[3]:0>2}-{parts[4]:0>2}T{re.sub('UTC$', 'Z', clock)}"
        elif _YEAR_LAST.fullmatch(text):
            raise InputError(
                f"the date {shown(field)} is in a form that may have the day or the month first; "
                "write dates as in 2024-01-31"
            )
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            raise InputError(
                "a time must be a number, or an ISO date such as 2024-01-31 or "
                f"2024-01-31T09:30:00; found {shown(field) if field else 'none'}"
            ) from None
        if (zoned := moment.tzinfo is not None) not in self._zoned:
            self._zoned.add(zoned)
            if len(self._zoned) == 2:
                self._notes.append("Only some times have a time zone; the others were read as UTC.")
        since = (moment if zoned else moment.replace(tzinfo=UTC)) - _EPOCH
        seconds = since // timedelta(seconds=1)
        return seconds + Decimal(since.microseconds) / 10**6 if since.microseconds else seconds


class Ids:
    """Reads the vertices of a format that numbers them. A file may instead name them all."""

    def __init__(self) -> None:
        self._named: bool | None = None

    def vertex(self, field: str) -> str:
        if self._named is None:
            self._named = number(field) is None
        if self._named or (field.isdecimal() and field[0] != "0") or field == "0":
            return field
        check_not_rounded(field)
        if field.isdecimal():
            return field.lstrip("0") or "0"
        value = number(field)
        if value is None or value < 0 or value != int(value):
            raise InputError(f"a vertex must be a whole number, 0 or more; found {shown(field)}")
        return str(int(value))


def index(field: str, size: int) -> str:
    """A vertex of a format that numbers them from 1 to `size`."""
    if not 1 <= (found := whole(field) or 0) <= size:
        raise InputError(f"expected a vertex from 1 to {size:,}; found {shown(field)}")
    return str(found)


def check_not_rounded(vertex: str) -> None:
    """Refuse a long id as a spreadsheet shortens it, which makes one vertex of many."""
    if re.fullmatch(r"[0-9]([.,][0-9]{1,5})?E\+[1-9][0-9]", vertex):
        raise InputError(
            f"the vertex {shown(vertex)} is a long number that a spreadsheet has rounded; "
            "export it again with the column as text"
        )
