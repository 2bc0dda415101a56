"""What the columns of a list are, going by their values.

The two vertex columns share their values, yet are seldom equal within a row. A time is ordered
and lies outside them. An operation has few spellings, and deletes only what was inserted. Each
pair of columns gets points for such evidence. The first two have a head start, since that is how
most lists are written; any other pair must win clearly, or the list is refused.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations, filterfalse, islice

from matchaudit.errors import InputError
from matchaudit.updates.formats.column_values import Column, are_unlike, equal_rows, likeness
from matchaudit.updates.formats.columns import Layout
from matchaudit.updates.formats.deletions import Histories, Tally
from matchaudit.updates.formats.lists import wrong_shape
from matchaudit.updates.formats.offers import offer
from matchaudit.updates.formats.reading import Reading
from matchaudit.updates.formats.values import OPERATIONS

Pair = tuple[int, int]

CLEAR = 1.5
"""The points by which a pair must lead."""

_CLOCK = 5  # the points for dates or Unix times, which outweigh any likeness
_FEW = 10  # rows, below which values often agree by chance
_COLUMNS = 12  # later ones are not looked at
_ROWS_REPLAYED = 200_000
_ARROW = re.compile("<?-+>?")
_VERTICES = "which columns are the two vertices"


class Evidence:
    """The columns of a list. `hints` has what a header suggests of some; see `hint_of`."""

    def __init__(self, reading: Reading, width: int, hints: dict[int, str]) -> None:
        self._reading, self._width, self._hints = reading, width, hints
        self._first = reading.rows.sample[0][1]
        body = [row for row in reading.rows.spread() if len(row) == len(self._first)]
        body = body or [self._first]
        self._rows = len(body)
        self._columns = [Column(cells) for cells in islice(zip(*body, strict=True), _COLUMNS)]
        self._op = next(
            (i for i, column in enumerate(self._columns) if column.has_operation_words), None
        )
        first, *names = self._columns[:3]  # before two names, not even 1 or `a` is a vertex
        is_filler = first.spellings == {"1"} and any(
            c.spells_operations and not c.constant for c in self._columns
        )
        inserts = first.spells_operations and OPERATIONS[first.cells[0].lower()]
        if inserts and not is_filler and self._op is None:
            self._op = 0 if [column.kind for column in names] == ["name", "name"] else None
        self._free = [i for i in range(len(self._columns)) if i != self._op]
        if len(self._free) > 2 and all(
            _ARROW.fullmatch(c) for c in self._columns[self._free[1]].counts
        ):
            del self._free[1]

    def layout(self, pair: Pair | None = None) -> Layout:
        """What every column is, in a list whose header settles no more than `pair`."""
        if len(self._free) < 2:
            raise wrong_shape("two vertices on each line", self._first)
        if pair and set(pair) <= set(self._free):
            self._hints = self._hints | dict.fromkeys(pair, "vertex")
        else:
            free = [i for i in self._free if i not in self._hints]
            free = free if len(free) > 1 else self._free
            pair = self.vertices(combinations(free, 2), usual=(free[0], free[1]))
        return self._with_operation(pair)

    def vertices(self, candidates: Iterable[Pair], usual: Pair | None = None) -> Pair:
        """The pair of columns that holds the vertices."""
        pairs = [pair for pair in candidates if max(pair) < len(self._columns)]
        if not pairs:
            raise self._refusal(_VERTICES, [])
        points = {p: self._points(p) - max(self._as_classes(p, q) for q in pairs) for p in pairs}
        start = self._head_start(usual) if usual in points and usual else 0
        presumed = usual if start >= CLEAR else None
        total = {pair: points[pair] + start * (pair == usual) for pair in pairs}
        best, *others = ranked = sorted(pairs, key=total.__getitem__, reverse=True)
        is_short = self._rows < _FEW
        margin = 2 if is_short and not any(column.is_clock for column in self._columns) else 1
        if presumed and others:
            rival, *_ = rivals = [pair for pair in ranked if pair != presumed]
            holds = best == presumed or (is_short and not self._is_odd(presumed))
            if points[rival] > points[presumed] + 0.5 and self._hides_the_time(presumed, rival):
                holds = False
            if holds:
                a, b = (self._columns[i] for i in presumed)
                margin += 3 * (a.counts_rows != b.counts_rows or (is_short and a.kind != b.kind))
                self._also_fit([p for p in rivals if points[p] > points[presumed] - margin])
                return presumed
        close = [pair for pair in others if total[pair] > total[best] - CLEAR]
        needed = _CLOCK if presumed and is_short else CLEAR
        if close or (others and (best == presumed or (best != usual and points[best] < needed))):
            offered = [best, *(close or others[:1])[:3], presumed or best]
            raise self._refusal(_VERTICES, [self._guess(pair) for pair in offered])
        self._also_fit([p for p in others if total[p] > points[best] - CLEAR - margin])
        return best

    def _also_fit(self, pairs: list[Pair]) -> None:
        if offers := "; or ".join(self._offer(self._guess(pair)) for pair in pairs[:3]):
            self._reading.notes.append(f"The values would also fit another reading: {offers}.")

    def mention(self, layout: Layout) -> None:
        """Say what no values could settle, in a list with no header."""
        notes, third = self._reading.notes, self._columns[2]
        is_doubtful = not third.is_clock and not third.is_sorted
        if str(layout) == "u,v,w":
            notes.append(
                "The third column was read as a weight, though it could be a time; "
                "--format edges says that it is a weight."
            )
        elif str(layout) == "u,v,t" and self._reading.window is None and is_doubtful:
            notes.append(
                "The third column was read as a time, though it could be a weight; --format edges "
                "keeps the order of the file, and --format snap says that it is a time."
            )
        if unused := [str(i + 1) for i in range(min(self._width, _COLUMNS)) if i not in layout]:
            notes.append(f"Columns not used: {', '.join(unused)}.")
        spare = (c for i, c in enumerate(self._columns) if i not in layout[:3] and c.numbers)
        self._reading.has_weights = any(
            c.high != 1 and not (c.ordered or c.is_clock) for c in spare
        )
        if layout.t is not None:
            self._mention_other_times(layout, self._columns[layout.t])
        are_stars = third.is_rating and third.low > 0 and third.high == 5
        if str(layout) == "u,v,w,t" and are_stars and self._reading.bipartite is None:
            notes.append(
                "The third column looks like ratings. If the two before it have ids of their own, "
                "as users and items do, pass --bipartite."
            )

    def _mention_other_times(self, layout: Layout, time: Column) -> None:
        """A time that was chosen only for its place may as well be in another column."""
        for i in () if time.is_clock or time.ordered else self._free:
            other = self._columns[i]
            is_spare = (i == layout.w or i not in layout) and other.numbers and not other.constant
            if is_spare and (other.high > time.high or time.counts_rows):
                flags = self._offer(layout._replace(t=i, w=None))
                self._reading.notes.append(f"The time could also be in column {i + 1}: {flags}.")

    def _head_start(self, usual: Pair) -> float:
        """Less for a long list, whose values say more, and for one of no usual shape."""
        rest = [self._columns[i] for i in self._free if i not in usual and i not in self._hints]
        if len(rest) > 2 or any(column.kind in ("name", "hour") for column in rest):
            return 0.5
        if self._first_may_be_operation() and usual[0] == 0:
            return 0.5
        ends_in_time = len(rest) == 2 and (rest[1].is_clock or rest[1].ordered)
        if ends_in_time and 1 < self._rows < _FEW and not self._columns[0].counts_rows:
            return 3.5  # `u v weight time`
        return 6 if self._rows == 1 else 2.5 if self._rows < 30 else CLEAR

    def _is_odd(self, pair: Pair) -> bool:
        """Whether no two vertex columns look so, however few the rows."""
        a, b = (self._columns[i] for i in pair)
        are_loops = 2 * equal_rows(a, b)[0] > self._rows
        return are_unlike(a, b) or a.is_clock or b.is_clock or are_loops

    def _hides_the_time(self, usual: Pair, rival: Pair) -> bool:
        """Whether the usual reading takes for a vertex what is ordered, and unlike one."""
        a, b, c, d = (self._columns[i] for i in (*usual, *rival))
        time = next((self._columns[i] for i in usual if i not in rival), a)
        if not (time.numbers and self._rows > 1):
            return False
        if time.is_round and not (time.constant or c.is_round or d.is_round):
            return time.is_sorted or not d.ordered
        if not time.is_sorted:
            return False
        is_far = all(time.low > 2 * end.high for end in (a, b, c, d) if end is not time)
        if is_far and time.low >= 10:
            return True
        shares_more = a.values.isdisjoint(b.values) and not c.values.isdisjoint(d.values)
        has_fewer_loops = equal_rows(a, b)[0] > 0 == equal_rows(c, d)[0]
        return not d.ordered and (has_fewer_loops or (shares_more and _FEW <= self._rows < 30))

    def _first_may_be_operation(self) -> bool:
        dated = any(column.kind == "date" for column in self._columns)
        windowed = self._reading.window is not None
        return self._op is None and self._columns[0].spells_operations and not (windowed or dated)

    def _points(self, pair: Pair) -> float:
        a, b = (self._columns[i] for i in pair)
        loops, chance = equal_rows(a, b)
        as_by_chance = loops > max(2, chance / 2)  # so whatever they share, it is not vertices
        points = (2 if as_by_chance else 4) * likeness(a, b)
        if not loops:
            points += min(3, 0.7 * chance)
        elif 2 * loops > self._rows > 1:
            points -= min(4 + self._rows, 8)
        elif loops < 3 * chance + 3:
            points -= 0.5
        if op := self._operation(pair):
            points += 4 if self._op is not None else min(4, 1.5 * op[1])
        if are_unlike(a, b):
            points -= 2
        elif a.kind != b.kind:  # named users and numbered items, unless there are other names
            points += 2 if sum(column.kind == "name" for column in self._columns) == 1 else -1
        points -= pair[1] - pair[0] > 1
        points -= (a.ordered and b.ordered) * min(2.5, self._rows // 4)
        for column, other in (a, b), (b, a):
            points -= 4 * (column.kind in ("date", "hour")) + 2 * (column.kind == "fraction")
            points -= 3 * ("+1" in column.spellings)
            points -= self._rows >= _FEW and (len(column.counts) <= 2 or column.counts_rows)
            points -= column.is_rating and other.high > 2 * column.high
            points -= column is b and b.constant and b.high == 1 and self._rows > 1
            if column.is_round and not other.is_round:
                points -= min(3, len(column.counts) - 1)
        rest = (self._as_time(i, pair) for i in self._free if i not in pair)
        return points + max(0, max(rest, default=0))

    def _as_time(self, index: int, pair: Pair) -> float:
        """The points for a column as the time of contacts between `pair`."""
        column, ends = self._columns[index], [self._columns[i] for i in pair]
        if column.kind == "date" or (column.is_clock and not any(end.is_clock for end in ends)):
            return _CLOCK
        if not column.numbers or (column.constant and self._rows > 1):
            return -1
        if not column.ordered or column.counts_rows:
            return 0.5 * column.counts_rows
        ticks = column.is_round and not all(end.is_round for end in ends)
        return 1 + (ticks or column.high > 2 * max(end.high for end in ends))

    def _as_classes(self, pair: Pair, ids: Pair) -> float:
        """The points for `pair` as a class of each vertex in `ids`, as in `t i j Ci Cj`."""
        if ids[1] != ids[0] + 1 or pair[1] != pair[0] + 1 or pair[0] <= ids[1]:
            return 0
        a, b, c, d = (self._columns[i] for i in (*ids, *pair))
        if a.kind != b.kind or a.is_clock or b.is_clock or (a.ordered and b.ordered and c.numbers):
            return 0
        classes = {*zip(a.cells, c.cells, strict=True), *zip(b.cells, d.cells, strict=True)}
        if len(classes) > len(a.counts.keys() | b.counts.keys()):
            return 0
        if not a.values.isdisjoint(b.values) or (equal_rows(c, d)[0] and likeness(a, b) > 0.25):
            return 2 * _CLOCK
        return CLEAR * (ids[0] > 0)  # ids that never recur would fit any classes

    def _layouts(self, pair: Pair, op: int | None) -> list[Layout]:
        """The layouts with these vertices and this operation. Several leave a doubt."""
        columns, weighted = self._columns, self._reading.weighted
        rest = [i for i in self._free if i not in pair and i != op]
        rest = [i for i in rest if columns[i].numbers or columns[i].kind == "date"]
        rest = [i for i in rest if self._hints.get(i) != "other"]
        named_weights = [i for i in rest if self._hints.get(i) == "weight"]
        layouts = []
        for t in self._times(pair, op, [i for i in rest if i not in named_weights]):
            dated = t is not None and columns[t].kind == "date"
            hour = next((i for i, c in enumerate(columns) if dated and c.kind == "hour"), None)
            weights = named_weights or [i for i in rest if i != t and columns[i].numbers]
            if not weighted and not (pair == (0, 1) and t == 3 == self._width - 1):
                weights = []
            layouts += [Layout(*pair, op, t, w, hour) for w in weights or (None,)]
        return layouts

    def _times(self, pair: Pair, op: int | None, rest: list[int]) -> Sequence[int | None]:
        """The columns that could be the time, the likeliest first."""
        named = [i for i in rest if self._hints.get(i) in ("time", "period")]
        points = {i: self._as_time(i, pair) for i in named or rest}
        if not points:
            return [None]
        last, windowed = self._width - 1, self._reading.window is not None
        t = max(points, key=lambda i: (points[i], i == last))
        column = self._columns[t]
        lacks_weight = self._reading.weighted and "weight" not in self._hints.values()
        if lacks_weight and rest == [t] and not (windowed or named or column.kind == "date"):
            return [None]
        if pair == (0, 1) and op is None and last in points and last <= 3:  # `u v [weight] time`
            lead = points[t] - points[last]
            is_filler = points[last] < 0 and self._columns[last].high <= 1
            if t == last or points[t] == _CLOCK:
                return [t]
            if lead < (0.5 if column.ordered else 1) or (self._rows < 5 and not is_filler):
                return [last]
            if not windowed and (self._columns[last].is_sorted or not column.ordered):
                return [last]
            if not windowed and likeness(*self._columns[:2]) > 0.5:
                return [t]  # which keeps the order of the file, and either gives the same graph
            return [t] if lead >= 1.5 and column.ordered and self._rows >= 5 else [t, last]
        if windowed:
            return [t, *(i for i in points if i != t and points[i] > points[t] - 1)]
        if column.kind == "date" or named or (points[t] > 0 and column.is_sorted):
            return [t]
        return [t if points[t] == _CLOCK and op != 0 else None]  # no sorting by a mere guess

    def _settled(self, pair: Pair, op: int | None) -> Layout:
        first, *others = self._layouts(pair, op)
        if others:
            what = "weight" if others[-1].t == first.t else "time"
            raise self._refusal(f"which column is the {what}", [first, *others[:3]])
        return first

    def _guess(self, pair: Pair) -> Layout:
        """The likeliest layout with these vertices, to offer to the user."""
        first, op = self._columns[0], self._op
        if found := self._operation(pair):
            op = found[0]
        elif op is None and 0 not in pair and first.spells_operations:
            op = 0 if OPERATIONS[first.cells[0].lower()] else None
        return self._layouts(pair, op)[0]

    def _operation(self, pair: Pair) -> tuple[int, int] | None:
        """A column whose deletions find edges between `pair` in the first rows, and how many."""
        for op, column in enumerate(self._columns):
            may_be = column.inserts_and_deletes and op not in self._hints and op not in pair
            is_open = op == self._op or (self._op is None and may_be and not self._reading.window)
            rows = self._reading.rows.sample if is_open else ()
            if found := Histories(rows, Layout(*pair, op)).tally().sound:
                return op, found
        return None

    def _with_operation(self, pair: Pair) -> Layout:
        """Settle whether a column of 0 and 1, of signs or of letters inserts and deletes."""
        if (op := self._op) is not None:
            layout = self._settled(pair, op)
            signs = all(len(word) == 1 for word in self._columns[op].spellings)
            if op > layout.v and signs and self._tally(layout).sound is None:
                raise self._refusal("whether - deletes", [layout, layout._replace(op=None)])
            return layout
        without = self._layouts(pair, None)[0]
        for op, column in enumerate(self._columns):
            if op in self._hints or not column.spells_operations:
                continue
            doubt = f"whether column {op + 1} inserts and deletes"
            if op in pair:
                if rival := self._rival_with_operation(op):
                    raise self._refusal(doubt, [rival, without])
                continue
            if not column.inserts_and_deletes:
                continue
            layout, binary = self._layouts(pair, op)[0], column.spellings == {"0", "1"}
            if binary and column.is_sorted:  # every 0 before any 1: two snapshots
                continue
            deletions = self._tally(layout).sound
            if deletions and deletions >= 3:
                return self._settled(pair, op)
            if (deletions and self._reading.window is None) or not binary or op == 0:
                if op == 0 and self._width == 3:
                    without = Layout(0, 1, t=2)
                elif op == 2 and "-1" in column.spellings:
                    without = layout._replace(op=None, w=op)
                raise self._refusal(doubt, [layout, without])
            note = f"Column {op + 1} was not read as 1 to insert and 0 to delete"
            self._reading.notes.append(f"{note}; --columns {layout} does that.")
        return self._settled(pair, None)

    def _rival_with_operation(self, op: int) -> Layout | None:
        """Another reading, if a column that was taken for vertices would do for the operation."""
        columns = self._columns
        free = [i for i in self._free if i != op and not columns[i].is_clock]
        pairs = [(a, b) for a, b in combinations(free, 2) if columns[a].kind == columns[b].kind]
        if not pairs or self._reading.window is not None:
            return None
        layout = self._layouts(max(pairs, key=self._points), op)[0]
        is_likely = (op == 0 and self._first_may_be_operation()) or self._tally(layout).sound
        return layout if is_likely else None

    def _tally(self, layout: Layout) -> Tally:
        return Histories(islice(self._reading.rows, _ROWS_REPLAYED), layout).tally()

    def _mostly_misses(self, layout: Layout) -> bool:
        if layout.op is None:
            return False
        tally, in_order = self._tally(layout), layout.t is None or self._columns[layout.t].is_sorted
        return 2 * (tally.missed if in_order else tally.absent) > tally.deletions

    def _offer(self, layout: Layout) -> str:
        return offer(layout, self._columns, self._first, self._width)

    def _refusal(self, what: str, layouts: list[Layout]) -> InputError:
        layouts = list(filterfalse(self._mostly_misses, layouts))
        offers = "; or ".join(map(self._offer, dict.fromkeys(layouts))) or "--columns, as in t,u,v"
        cause = f"cannot tell {what}. Pass {offers}"
        names = sum(column.kind == "name" for column in self._columns if not column.constant)
        if not self._reading.rows.separator and (names > 2 or self._rows == 1):
            cause += ". Put a name with spaces in double quotes"
        return InputError(cause)
