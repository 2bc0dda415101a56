# The verdict that each trace must get and, for a failure, the rule that is named first.
bad/charging-conservation.jsonl: {verdict: fail, rule: procedure/line-9, update: 14}
bad/charging-epoch.jsonl: {verdict: fail, rule: charging/epoch, update: 5}
bad/charging-induced.jsonl: {verdict: fail, rule: procedure/mate, update: 11}
bad/charging-recursive.jsonl: {verdict: fail, rule: charging/epoch, update: 2}
bad/charging-update.jsonl: {verdict: fail, rule: charging/update, update: 2}
bad/cut-short.jsonl: incomplete
bad/invariant-1-direction.jsonl: {verdict: fail, rule: invariant-1/direction, update: 2}
bad/invariant-1-points-up.jsonl: {verdict: fail, rule: invariant-1/points-up, update: 2}
bad/invariant-2-constant-level.jsonl: {verdict: fail, rule: invariant-2/constant-level, update: 2}
bad/invariant-2-free-vertex.jsonl: {verdict: fail, rule: invariant-2/free-vertex, update: 2}
bad/invariant-2-matched-level.jsonl: {verdict: fail, rule: invariant-2/matched-level, update: 1}
bad/invariant-2-same-level.jsonl: {verdict: fail, rule: invariant-2/same-level, update: 1}
bad/lemma-3.1-lower-neighbours.jsonl: {verdict: fail, rule: set-level/missing-flip, update: 7}
bad/lemma-3.1-lowest.jsonl: {verdict: fail, rule: lemma-3.1/lowest, update: 37}
bad/lemma-3.1-out-degree.jsonl: {verdict: fail, rule: lemma-3.1/out-degree, update: 11}
bad/lemma-3.1-rises.jsonl: {verdict: fail, rule: lemma-3.1/rises, update: 5}
bad/lemma-3.1-time.jsonl: {verdict: fail, rule: lemma-3.1/time, update: 5}
bad/level-bounds.jsonl: {verdict: fail, rule: level-bounds, update: 1}
bad/matching-disjoint.jsonl: {verdict: fail, rule: matching/disjoint, update: 2}
bad/matching-edge.jsonl: {verdict: fail, rule: matching/edge, update: 2}
bad/matching-mates.jsonl: {verdict: fail, rule: matching/mates, update: 3}
bad/matching-snapshot.jsonl: {verdict: fail, rule: matching/snapshot, update: 3}
bad/matching-unmatch.jsonl: {verdict: fail, rule: matching/unmatch, update: 3}
bad/maximality.jsonl: {verdict: fail, rule: maximality, update: 3}
bad/one-based.jsonl: error
bad/procedure-dispatch.jsonl: {verdict: fail, rule: procedure/dispatch, update: 5}
bad/procedure-free-neighbour.jsonl: {verdict: fail, rule: procedure/free-neighbour, update: 3}
bad/procedure-level.jsonl: {verdict: fail, rule: procedure/level, update: 1}
bad/procedure-line-9.jsonl: {verdict: fail, rule: procedure/line-9, update: 14}
bad/procedure-mate.jsonl: {verdict: fail, rule: procedure/mate, update: 5}
bad/procedure-order.jsonl: {verdict: fail, rule: procedure/order, update: 1}
bad/procedure-owed.jsonl: {verdict: fail, rule: procedure/owed, update: 2}
bad/procedure-vertex.jsonl: {verdict: fail, rule: procedure/vertex, update: 2}
bad/randomness-arrival.jsonl: {verdict: fail, rule: randomness/arrival, update: 543}
bad/randomness-deletion-order.jsonl: pass
bad/randomness-edge-age.jsonl: {verdict: fail, rule: randomness/edge-age, update: 309}
bad/randomness-level.jsonl: {verdict: fail, rule: randomness/level, update: 386}
bad/randomness-predictable.jsonl: pass # it fails only with --oblivious
bad/randomness-vertex-id.jsonl: {verdict: fail, rule: randomness/vertex-id, update: 309}
bad/set-level-missing-flip.jsonl: {verdict: fail, rule: set-level/missing-flip, update: 4}
bad/set-level-wrong-flip.jsonl: {verdict: fail, rule: set-level/wrong-flip, update: 5}
batched/deleted-edge.jsonl: {verdict: fail, rule: matching/edge, update: 3}
batched/events-before-listing.jsonl: {verdict: fail, rule: matching/unmatch, update: 2}
batched/good.jsonl: pass
batched/listing-in-mid-batch.jsonl: {verdict: fail, rule: matching/snapshot, update: 1}
batched/maximality.jsonl: {verdict: fail, rule: maximality, update: 3}
batched/never-due.jsonl: incomplete
capped/above-the-cap.jsonl: {verdict: fail, rule: level-bounds, update: 1}
capped/charging.jsonl: {verdict: fail, rule: procedure/dispatch, update: 39}
capped/few-at-cap.jsonl: {verdict: fail, rule: capped/few-at-cap, update: 12}
capped/good.jsonl: pass
capped/natural.jsonl: {verdict: fail, rule: capped/natural, update: 2}
capped/past-the-horizon.jsonl: error
capped/sample.jsonl: {verdict: fail, rule: capped/sample, update: 39}
cover/edge.jsonl: {verdict: fail, rule: cover/edge}
cover/good.jsonl: pass
cover/size.jsonl: {verdict: fail, rule: cover/size}
distributed/awake.jsonl: {verdict: fail, rule: distributed/awake}
distributed/congestion.jsonl: {verdict: fail, rule: distributed/congestion}
distributed/edge-deleted-earlier.jsonl: {verdict: fail, rule: distributed/edge}
distributed/edge.jsonl: {verdict: fail, rule: distributed/edge}
distributed/good-steps.jsonl: pass
distributed/good.jsonl: pass
distributed/informed.jsonl: {verdict: fail, rule: distributed/informed}
distributed/size.jsonl: {verdict: fail, rule: distributed/size}
errata/already-free.jsonl: pass
errata/deletion-as-printed.jsonl: {verdict: fail, rule: procedure/vertex, update: 9}
errata/deletion-with-guard.jsonl: pass
errata/out-degree-after-insertion.jsonl: pass
errata/rise-as-in-the-prose.jsonl: {verdict: fail, rule: lemma-3.1/out-degree, update: 5}
errata/same-level-scan.jsonl: pass
errata/two-handle-frees.jsonl: pass
good/any-order.jsonl: pass
good/freedoms.jsonl: pass
good/levels-before-match.jsonl: pass
good/line-9.jsonl: pass
good/matching.jsonl: pass
good/no-ops.jsonl: pass
good/snapshots.jsonl: pass
good/typed.yaml: pass
naive/good.jsonl: pass
naive/message.jsonl: error
naive/one-end-only.jsonl: {verdict: fail, rule: maximality}
naive/stable.jsonl: {verdict: fail, rule: naive/stable}
naive/work.jsonl: {verdict: fail, rule: naive/work}
weighted/chosen-edges-touch.jsonl: {verdict: fail, rule: matching/disjoint}
weighted/class-matching.jsonl: {verdict: fail, rule: weighted/class-matching}
weighted/class-maximal.jsonl: {verdict: fail, rule: weighted/class-maximal}
weighted/good-steps.jsonl: pass
weighted/good.jsonl: pass
weighted/left-out-after-deletion.jsonl: {verdict: fail, rule: weighted/left-out}
weighted/left-out-heavier.jsonl: {verdict: fail, rule: weighted/left-out}
weighted/no-weight.jsonl: error
weighted/union.jsonl: {verdict: fail, rule: weighted/union}
# Each of these is maximal, and its last update breaks the --promise that it is named for.
promises/maximum.jsonl: pass
promises/no-3-augmenting.jsonl: pass
promises/ratio=1.5.jsonl: pass
