"""The obligations of a model, by name: each one's place in the paper, and what it says."""


def _contract(name: str, figure: int, settles: str) -> dict[str, tuple[str, str]]:
    source = f"Figure {figure}"
    return {
        f"{name}/calls": (source, "Each call that it makes meets the callee's precondition."),
        f"{name}/invariant": (source, "The invariant holds at each call, and on return."),
        f"{name}/settles": (source, settles),
    }


_OF_UPDATE = "It changes that one edge, and leaves no vertex temporarily free."
_OF_SETTLE = "It settles its vertex, and leaves no other newly temporarily free."

_CODE = "the source"

CONSTRUCTOR = (
    "Required: `__init__(self, n, seed=1, base=3, *, trace=None, pick_mate=None, pick_free=None)` "
    "makes one generator from the seed, and raises ValueError unless n >= 0 and base >= 2 are "
    "integers, as `whole_number` checks. The capped class takes `horizon` and `trace` after the *."
)
ARGUMENTS = (
    "Required: a loop, the insertion of a present edge, the deletion of an absent one, and a "
    "vertex that is no integer from 0 to n-1 each raise ValueError before anything changes, as "
    "`vertex_id` does for the last. A NumPy integer is accepted, and a bool is not."
)

OF_SOURCE: dict[str, tuple[str, str]] = {
    "source/assumptions": (_CODE, "No dict is shared or stale, and no number leaves the integers."),
    "source/numbers": (_CODE, "Every integer is below a fixed power of n and of the updates."),
    "structures/no-exception": (_CODE, "Nothing raises, and no table changes while it is walked."),
    "structures/lists": ("Section 3.1", "add_incoming and remove_incoming change just one entry."),
    "structures/tables": ("Section 3.1", "After each step, O_v and I_v hold just the right edges."),
    "structures/compact": ("Section 3.1", "A dict that loses entries shrinks, at O(1) for each."),
    "structures/keys": ("Section 3.1", "The keys of I_v are levels."),
    "loops/independent": ("Figure 3", "No round of a loop changes what another reads or changes."),
    "loops/invariant": ("Figure 6", "In each round of line 2, the running count is phi."),
    "set-level/calls": ("Figure 3", "Each call of it meets its precondition."),
    "budget/loops": ("Lemma 4.3", "The loops of set-level fit its price, and no other is hidden."),
    "draw/uniform": ("Figure 6", "The mate is drawn once, and uniformly from all of O_v."),
    "tracer/no-effect": (_CODE, "A tracer changes no state, and no choice."),
    "interface/start": (_CODE, "The defaults are valid, and the seed makes the generator."),
    "interface/refusals": (_CODE, "Just the bad calls raise ValueError, and they change nothing."),
    "interface/updates": (_CODE, "insert and delete change just that edge, and lose no vertex."),
    "interface/space": ("Section 3.1", "Only the vertices that have an edge are stored."),
    "interface/queries": (_CODE, "mate, level, matching and vertex_cover report the state."),
}

OF_CAPPED: dict[str, tuple[str, str]] = {
    "capped/structures": ("Appendix C", "Its tables, loops and tracer meet the same obligations."),
    "capped/interface": ("Appendix C", "So do its public methods, up to the horizon."),
    "capped/contracts": ("Appendix C", "Each procedure keeps its contract."),
    "capped/few-at-cap": ("Claim C.3", "A vertex at the cap, or its mate, has had base^cap edges."),
    "capped/draw": ("Lemma C.1", "The mate is uniform over O_v, or a sample's lower vertices."),
    "capped/update": ("Appendix C", "Updates keep maximality, Invariants 1 and 2, and the cap."),
    "capped/termination": ("Appendix C", "Every update ends."),
}

TRUSTED_OF_SOURCE = (
    "Trusted: Z3 and this prover, CPython's dicts, and matchref.calls.run, which `crosshair` "
    "confirms."
)
NOT_PROVED = (
    "Not proved: the traced events, what added methods return, and the time of anything but a "
    "valid update."
)
CAPPED_IS_OPEN = "Nor the capped variant's time and space, or that its constructor ends."
NO_CAPPED = "The capped variant was not read."
TRUSTED_OF_MODEL = "Trusted: Z3 and this prover. This is a model: no source has been read."

STATEMENTS: dict[str, tuple[str, str]] = {
    "start/invariant": ("Section 3.1", "The empty graph meets the invariant."),
    "set-level/invariant": ("Figure 3", "It keeps Invariant 1, and each I_v filed by level."),
    "set-level/flips": ("Observation 3.1", "Only v changes level, and just the right edges flip."),
    "set-level/out-degree": ("Observation 3.1", "A fall adds no outgoing edge; a rise loses none."),
    "set-level/rise": ("Observation 3.1(3)", "After a rise, every outgoing neighbour is lower."),
    **_contract("handle-insertion", 1, _OF_UPDATE),
    **_contract("handle-deletion", 2, _OF_UPDATE),
    **_contract("handle-free", 4, _OF_SETTLE),
    **_contract("deterministic-settle", 5, _OF_SETTLE),
    **_contract("random-settle", 6, _OF_SETTLE),
    "steps/matching": ("Section 2", "Only free neighbours are matched, and only mates unmatched."),
    "steps/pick": ("Figures 5, 6", "There is always a vertex to pick."),
    "update/matching": ("Section 2", "After an update, matched edges are present and disjoint."),
    "update/maximality": ("Section 2", "After an update, no edge joins two free vertices."),
    "update/invariant-1": ("Invariant 1", "After an update, each edge is oriented, and not up."),
    "update/invariant-2": ("Invariant 2", "After an update, parts (a), (b) and (c) hold."),
    "update/level-bounds": ("Section 3.1", "After an update, -1 <= level <= log_base(n-1)."),
    "lemma-3.1/1": ("Lemma 3.1(1)", "The level rises, to log_base(n-1) at most."),
    "lemma-3.1/2": ("Lemma 3.1(2)", "The outgoing neighbours are then just the lower ones."),
    "lemma-3.1/3": ("Lemma 3.1(3)", "base^l <= phi(l) <= phi(l+1) < base^(l+1)."),
    "lemma-3.1/4": ("Lemma 3.1(4)", "Finding the level and rising to it fit rise_budget."),
    "lemma-3.1/lowest": ("Section 3.4.2", "No lower level would do."),
    "epochs/constant-level": ("Invariant 2(c)", "No vertex changes level during an epoch."),
    "epochs/level": ("Claim 4.1", "random-settle starts epochs above level 0, the others at 0."),
    "epochs/initiator": ("Corollary 4.2(1)", "base^l <= the initiator's out-degree < base^(l+1)."),
    "epochs/mate": ("Claim 4.4", "Unless line 9 ends it, the mate's out-degree < base^(l+1)."),
    "epochs/induced": ("Section 4.4", "A new epoch ends at most two, both of lower level."),
    "budget/update": ("Lemma 4.3", "An update's own steps fit UPDATE_BUDGET."),
    "budget/termination": ("Lemma 4.3", "deterministic-settle fits half of termination_budget."),
    "budget/creation": ("Claim 4.4", "random-settle, with its debts, fits creation_budget."),
    "termination/loop": ("Lemma 3.1(1)", "The loop of line 2 stops by the top level."),
    "termination/potential": ("Lemma 4.3", "No call lowers the potential; random-settle adds."),
    "termination/calls": ("Lemma 4.3", "The measure is greater at a call than at its caller."),
}
