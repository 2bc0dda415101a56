"""Which column holds what, and which code means what, as `--columns` and `--ops` say."""

from typing import NamedTuple

from matchaudit.errors import InputError
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats import values
from matchaudit.updates.formats.column_names import role_of


class Layout(NamedTuple):
    """The position of each column that is used. `hour` goes with a date in `t`."""

    u: int
    v: int
    op: int | None = None
    t: int | None = None
    w: int | None = None
    hour: int | None = None

    def roles(self) -> dict[int, str]:
        """What each column that is used is called, from left to right."""
        named = zip(self, ("u", "v", "op", "t", "w", "t"), strict=True)
        return dict(sorted((index, role) for index, role in named if index is not None))

    def __str__(self) -> str:
        roles = self.roles()
        return ",".join(roles.get(index, "_") for index in range(max(roles) + 1))


LEADING = Layout(1, 2, op=0)


def parse_ops(text: str) -> dict[str, bool]:
    """Whether each code that `--ops` gives inserts."""
    codes = [values.code([code.strip()], 0) for code in text.split(",")]
    if len(codes) != 2 or not all(codes) or codes[0] == codes[1]:
        raise InputError(f"--ops takes two codes, to insert and to delete; found {shown(text)}")
    return {codes[0]: True, codes[1]: False}


def parse_columns(text: str) -> Layout:
    """The layout that `--columns` gives. A second `t` is the time of day."""
    found: dict[str, int] = {}
    for index, name in enumerate(map(str.strip, text.split(","))):
        if name == "_":
            continue
        if (role := role_of(name)) is None:
            raise InputError(f"--columns takes u, v, t, w, op and _; found {shown(name)}")
        role = {"time": "hour" if "t" in found else "t", "weight": "w"}.get(role, role)
        if found.setdefault(role, index) != index:
            raise InputError(f"--columns names {shown(name)} too often")
    if not {"u", "v"} <= found.keys():
        raise InputError("--columns must name both u and v, as in t,u,v")
    return Layout(**found)
