"""The catalogue of rules. A rule's id is its family, alone or followed by `/` and a name.

Four rules are theorems about the others, so never break alone: `lemma-3.1/lower-neighbours` follows
a `set-level` finding, `charging/recursive` follows `charging/epoch`, and `charging/conservation`
and `charging/induced` follow a `procedure` finding.
"""

from typing import NamedTuple

from matchaudit.trace.records import Detail


class Rule(NamedTuple):
    """What a rule says, the least detail that can show it, and the variant it is for, if any."""

    id: str
    detail: Detail
    says: str
    variant: str | None = None


ON_REQUEST = "on request"
"""In place of a variant, for a rule that a report lists only if a promise or event calls for it."""

COVER_RULES = (
    Rule("cover/edge", "matching", "A listed cover holds an end of every edge.", "cover"),
    Rule("cover/size", "matching", "It has at most two vertices for each matched edge.", "cover"),
)
"""These go with `lists_cover` in the header, which is no variant but may stand beside one."""

RULES = (
    Rule("matching/edge", "matching", "Matched edges are in the graph."),
    Rule("matching/disjoint", "matching", "Matched edges share no vertex."),
    Rule("matching/unmatch", "matching", "Only a matched edge leaves the matching."),
    Rule("matching/snapshot", "matching", "A listed matching agrees with the events."),
    Rule("matching/mates", "matching", "Listed mates agree.", ON_REQUEST),
    Rule("maximality", "matching", "No edge joins two free vertices."),
    Rule("promise/no-3-augmenting", "matching", "No augmenting path has 1 or 3 edges.", ON_REQUEST),
    Rule("promise/ratio", "matching", "It is within a factor R of the maximum.", ON_REQUEST),
    Rule("promise/maximum", "matching", "No other matching is better.", ON_REQUEST),
    Rule("invariant-1/direction", "levels", "Every edge has a direction, and only edges do."),
    Rule("invariant-1/points-up", "levels", "No edge points to a higher level."),
    Rule("invariant-2/free-vertex", "levels", "A free vertex has level -1 and out-degree 0."),
    Rule("invariant-2/matched-level", "levels", "A matched vertex has level 0 or higher."),
    Rule("invariant-2/same-level", "levels", "Mates are at the same level."),
    Rule("invariant-2/constant-level", "levels", "An edge keeps its level while it is matched."),
    Rule("level-bounds", "levels", "-1 <= level <= log_base(n-1)."),
    Rule("set-level/missing-flip", "steps", "Every edge that must flip does."),
    Rule("set-level/wrong-flip", "steps", "No other edge flips."),
    Rule("lemma-3.1/rises", "steps", "random-settle raises its vertex, within the bounds."),
    Rule("lemma-3.1/lower-neighbours", "steps", "It then points at just its lower neighbours."),
    Rule("lemma-3.1/out-degree", "steps", "base^l <= phi(l) <= phi(l+1) < base^(l+1)."),
    Rule("lemma-3.1/time", "steps", "The work reported for the rise is within its budget."),
    Rule("lemma-3.1/lowest", "steps", "The new level is the lowest that will do."),
    Rule("procedure/order", "steps", "Events are the pseudocode's, in its order."),
    Rule("procedure/vertex", "steps", "A settle runs on the unmatched vertex whose turn it is."),
    Rule("procedure/dispatch", "steps", "handle-free calls the settle that the degree asks for."),
    Rule("procedure/owed", "steps", "Each vertex that loses its mate is handled."),
    Rule("procedure/level", "steps", "Each set-level goes to the level that the pseudocode names."),
    Rule("procedure/free-neighbour", "steps", "deterministic-settle takes a free out-neighbour."),
    Rule("procedure/mate", "steps", "random-settle picks an out-neighbour."),
    Rule("procedure/line-9", "steps", "It recurses just when the new mate has outgrown its level."),
    Rule("charging/update", "steps", "An update's own cost is within a constant."),
    Rule("charging/epoch", "steps", "An epoch's cost is within the budget for its level."),
    Rule("charging/recursive", "steps", "So is its cost with that of the epochs that it ended."),
    Rule("charging/conservation", "steps", "Charges add up to the cost, and leave no debt."),
    Rule("charging/induced", "steps", "A new epoch ends at most two, both of lower level."),
    Rule("randomness/vertex-id", "steps", "Mates are uniform in the order of vertex ids."),
    Rule("randomness/edge-age", "steps", "Mates are uniform in the order of insertion."),
    Rule("randomness/arrival", "steps", "Mates are uniform in the order of joining O_v."),
    Rule("randomness/level", "steps", "Mates are uniform in the order of their levels."),
    Rule("randomness/deletion-order", "steps", "Mates are uniform in the order of deletion."),
    Rule("randomness/predictable", "steps", "A fixed sequence cannot foretell the mates."),
    Rule("capped/few-at-cap", "levels", "At most 2 sqrt(t) neighbours are at the cap.", "capped"),
    Rule("capped/natural", "levels", "An epoch at the cap ends only with its edge.", "capped"),
    Rule("capped/sample", "steps", "A vertex at the cap scans 3 sqrt(t) neighbours.", "capped"),
    Rule("capped/charging", "steps", "Deletions pay for a stay at the cap.", "capped"),
    Rule("weighted/class-matching", "matching", "Each class keeps a matching.", "weighted"),
    Rule("weighted/class-maximal", "matching", "It is maximal in its class.", "weighted"),
    Rule("weighted/union", "matching", "A chosen edge is in its class's matching.", "weighted"),
    Rule("weighted/left-out", "matching", "Any other touches a higher chosen edge.", "weighted"),
    Rule("distributed/edge", "matching", "Messages travel along edges.", "distributed"),
    Rule("distributed/size", "matching", "A message has O(log n) bits.", "distributed"),
    Rule("distributed/congestion", "matching", "One a round goes each way.", "distributed"),
    Rule("distributed/awake", "matching", "A sender is an endpoint, or was woken.", "distributed"),
    Rule("distributed/informed", "matching", "So is each vertex that changes.", "distributed"),
    Rule("naive/stable", "matching", "An edge stays matched while it exists.", "naive"),
    Rule("naive/work", "matching", "Work is within the freed vertices' degrees.", "naive"),
    *COVER_RULES,
)
