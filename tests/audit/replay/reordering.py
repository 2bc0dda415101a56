"""An update's events as an optimised program would show them, whether they are right or wrong."""


def _steps(events):
    """Each event other than `work`, in a list with the `work` before it; then the last `work`."""
    steps = [[]]
    for event in events:
        steps[-1].append(list(event))
        if event[0] != "work":
            steps.append([])
    return [*steps[:-1], [*steps[-1], ["end"]]]


def _name(step):
    return step[-1][0]


def _levels_first(steps, wanted):
    for at in reversed(range(len(steps))):
        if _name(steps[at]) == "match" and _name(steps[at - 1]) in ("orient", "call"):
            for _ in range(2):
                end = next(k for k in range(at + 1, len(steps)) if _name(steps[k]) != "orient")
                if _name(steps[end]) == "level" and wanted():
                    steps.insert(end, steps.pop(at))
                    at = end


def _no_doomed_match(steps, wanted):
    for at in reversed(range(len(steps) - 2)):
        made, undone = steps[at : at + 2]
        names = _name(made), _name(undone)
        if names == ("match", "unmatch") and {*made[-1][1:]} == {*undone[-1][1:]} and wanted():
            steps[at : at + 3] = [[*made[:-1], *undone[:-1], *steps[at + 2]]]


def _early_returns(steps, wanted):
    """The `return` of an open call moves to just before one of the calls that it makes."""
    done, calls = [], []
    for step in steps:
        if _name(step) == "call":
            for depth in reversed(range(len(calls))):
                if calls[depth] and not wanted():
                    break
                done += [[["return"]]] * calls[depth]
                calls[depth] = False
            calls.append(True)
        elif _name(step) == "return" and calls and not calls.pop():
            step = step[:-1]
        done.append(step)
    steps[:] = done


FREEDOMS = {
    "levels first": _levels_first,
    "no doomed match": _no_doomed_match,
    "early returns": _early_returns,
}


def reordered(events, freedoms=FREEDOMS, wanted=lambda: True):
    """`wanted` is asked at each chance to take one of the freedoms."""
    steps = _steps(events)
    for name in freedoms:
        FREEDOMS[name](steps, wanted)
    return [event for step in steps for event in step][:-1]


def optimised(cls):
    """A class like the reference, with every freedom taken in its trace."""

    class Optimised(cls):
        def __init__(self, *arguments, trace, **more):
            self.events, self.listener = [], trace
            super().__init__(*arguments, trace=self.events.append, **more)

        def told(self, method, u, v):
            try:
                method(u, v)
            finally:
                for event in reordered(self.events) if len(self.events) < 10_000 else self.events:
                    self.listener(tuple(event))
                self.events.clear()

        def insert(self, u, v):
            self.told(super().insert, u, v)

        def delete(self, u, v):
            self.told(super().delete, u, v)

    return Optimised
