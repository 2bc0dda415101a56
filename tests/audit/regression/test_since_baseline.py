"""A baseline fails what got worse, and not what another seed would do."""

import json
from itertools import permutations
from pathlib import Path

import pytest

from matchaudit.workloads.catalogue import workload
from tests.audit.applications.running import recorded
from tests.audit.regression.samples import GOOD, UNCOVERED, churn, delete, insert, write

SHORT = workload("skewed-churn", 50, 600, 1, 3)


@pytest.fixture
def compare(cli):
    """The outcome, and all that is said, when one trace is held to the baseline of another."""

    def compare(old, new, *flags, header=None, new_header=None):
        write("c/a.jsonl", old, **header or {})
        cli("check c --save-baseline b.json")
        write("c/a.jsonl", new, **new_header or header or {})
        result = cli("check c --baseline b.json --json", *flags)
        return result.lines[0]["outcome"], "\n".join(result.lines[0]["problems"]) + result.err

    return compare


def reporting(updates, units):
    """With each `work` event's units changed by a function, and left out if that gives 0."""

    def changed(events):
        events = [["work", units(e[1])] if e[0] == "work" else e for e in events]
        return [event for event in events if event != ["work", 0]]

    return [update | {"events": changed(update["events"])} for update in updates]


def test_more_messages_fail(compare):
    old = recorded(SHORT, "distributed", detail="matching")
    new = [
        one
        | {"events": one["events"] + [["send", 99 + k, one["u"], one["v"], []] for k in range(9)]}
        for one in old
    ]
    outcome, said = compare(old, new, header={"n": 50, "audit_as": "distributed"})
    assert outcome == "fail" and "messages per update grew" in said


@pytest.mark.parametrize(
    ("key", "rule"),
    [({"audit_as": "naive"}, "naive/stable"), ({"lists_cover": True}, "cover/edge")],
)
@pytest.mark.parametrize("updates", [GOOD, GOOD + UNCOVERED])
def test_a_header_that_switches_rules_off_fails(compare, key, rule, updates):
    old = [insert(0, 1, ["match", 0, 1], ["cover", [0]]), *updates[1:]]
    outcome, said = compare(
        old if "lists_cover" in key else updates, updates, header=key, new_header={"n": 6}
    )
    assert outcome == "fail" and "no longer run" in said and rule in said


def test_a_rule_that_falls_idle_fails(compare):
    covered = [one | {"events": [*one["events"], ["cover", []]]} for one in churn(1)[1:]]
    outcome, said = compare((churn(1)[:1] + covered) * 60, churn(60), header={"lists_cover": True})
    assert outcome == "fail" and "no longer have anything to judge: cover/" in said


@pytest.mark.parametrize("detail", ["matching", "steps"])
def test_reported_work_that_collapses_fails(compare, detail):
    old = recorded(SHORT, "solomon") if detail == "steps" else churn(300, work=5)
    once = iter([1])
    new = reporting(old, lambda _: next(once, 0))
    outcome, said = compare(old, new, header={"n": 50, "detail": detail})
    assert outcome == "fail" and "reported work per update fell" in said


def test_a_real_saving_is_mentioned(compare):
    outcome, said = compare(churn(5, work=100), churn(5, work=4))
    assert outcome == "pass" and "fell from 100.000 to 4.000" in said


def test_a_known_failure_may_not_come_sooner(compare):
    late = churn(300) + UNCOVERED
    outcome, said = compare(late, UNCOVERED + churn(300))
    assert outcome == "fail" and "moved from update 601 to update 1" in said
    outcome, said = compare(UNCOVERED + churn(300), late)
    assert outcome == "pass" and "moved from update 1 to update 601" in said


def test_a_matching_that_shrinks_fails(compare):
    def paths(augments):
        for a in range(0, 1200, 4):
            b, c, d = a + 1, a + 2, a + 3
            swap = [["unmatch", b, c], ["match", a, b], ["match", c, d]] if augments else []
            yield from (insert(b, c, ["match", b, c]), insert(a, b), insert(c, d, *swap))

    outcome, said = compare([*paths(True)], [*paths(False)], header={"n": 1200})
    assert outcome == "fail" and "`matching_size` went from 600 to 300" in said


def test_a_peak_or_a_setting_that_changes_is_mentioned(compare):
    def sending(payload):
        return [insert(0, 1, ["match", 0, 1], ["send", 1, 0, 1, payload])]

    header = {"n": 10**6, "audit_as": "distributed"}
    outcome, said = compare(
        sending([1]), sending([10**5] * 4), header=header, new_header=header | {"base": 4}
    )
    assert outcome == "pass" and "`most_bits_in_a_message`" in said and "`base`" in said


def test_another_seed_passes_unless_a_tolerance_is_given(compare):
    header = {"n": 50, "detail": "steps"}
    pairs = list(permutations([recorded(SHORT, "solomon", seed=seed) for seed in range(3)], 2))
    assert {compare(*pair, header=header) for pair in pairs} == {("pass", "")}
    assert any(compare(*pair, "--tolerance", 5, header=header)[0] == "fail" for pair in pairs)


def test_a_fifth_more_work_on_a_long_trace_fails_under_another_seed(compare):
    long = workload("fill-empty", 60, 12_000, 1, 3)
    old, new = (recorded(long, "solomon", seed=seed) for seed in (1, 2))
    old, new = reporting(old, lambda units: 5 * units), reporting(new, lambda units: 6 * units)
    for update in *old, *new:
        update["events"] = [e for e in update["events"] if e[0] in ("match", "unmatch", "work")]
    outcome, said = compare(old, new, header={"n": 60})
    assert outcome == "fail" and "reported work per update grew" in said


@pytest.mark.parametrize("version", [1, 2])
def test_one_burst_of_cost_does_not_excuse_itself(cli, version):
    old = [*churn(50, work=3), *churn(50, work=7)]
    write("c/a.jsonl", old)
    cli("check c --save-baseline b.json")
    if version == 1:
        document = json.loads(Path("b.json").read_text())
        entry = document["traces"]["a.jsonl"]
        entry |= {"work": None, **entry["figures"]}
        Path("b.json").write_text(json.dumps(document | {"version": 1}))
    assert cli("check c --baseline b.json").status == 0
    write("c/a.jsonl", [*old[:-1], delete(0, 1, ["unmatch", 0, 1], ["work", 10**6])])
    assert cli("check c --baseline b.json").status == 1


def with_a_burst(units, more=()):
    updates = churn(1500, work=1)
    updates[2000] = insert(0, 1, ["match", 0, 1], ["work", units])
    return [*updates, *more]


@pytest.mark.parametrize(
    ("units", "outcome"), [(21_000, "pass"), (21_300, "fail"), (200_000, "fail")]
)
def test_chance_excuses_nothing_if_only_the_work_differs(compare, units, outcome):
    assert compare(with_a_burst(20_000), with_a_burst(units))[0] == outcome


@pytest.mark.parametrize("more", [churn(1, work=1), churn(200, work=1)])
def test_chance_never_excuses_more_than_a_doubling(compare, more):
    outcome, said = compare(with_a_burst(20_000), with_a_burst(200_000, more))
    assert outcome == "fail" and "reported work per update grew" in said


def test_a_large_rise_that_chance_excuses_is_mentioned(compare):
    outcome, said = compare(with_a_burst(20_000), with_a_burst(40_000, churn(200, work=1)))
    assert outcome == "pass" and "too uneven to judge" in said


def test_a_baseline_remembers_whether_weight_was_judged(cli):
    write("c/a.jsonl", [insert(0, 1, ["match", 0, 1], weight=2)])
    cli("check c --promise maximum --weighted --save-baseline b.json")
    assert cli("check c --promise maximum --weighted --baseline b.json").status == 0
    assert "with --weighted" in cli("check c --promise maximum --baseline b.json").err


def test_workers_save_the_same_baseline(cli):
    write("c/a.jsonl", recorded(SHORT, "solomon"), n=50, detail="steps")
    write("c/b.jsonl", churn(70, work=3))
    cli("check c --save-baseline one.json")
    cli("check c --save-baseline two.json -j 2")
    assert Path("one.json").read_text() == Path("two.json").read_text()
    for entry in json.loads(Path("one.json").read_text())["traces"].values():
        assert all(sum(entry["stretches"][k]) == entry["figures"][k] for k in entry["stretches"])
        assert 32 <= len(entry["stretches"]["reported_work"]) <= 64


@pytest.mark.parametrize("key", ["figures", "stretches", "rules", "update"])
def test_a_lost_key_switches_no_check_off(cli, key):
    write("c/a.jsonl", GOOD)
    cli("check c --save-baseline b.json")
    Path("b.json").write_text(Path("b.json").read_text().replace(f'"{key}"', '"lost"'))
    result = cli("check c --baseline b.json")
    assert result.status == 2 and "damaged" in result.err


def test_longer_batches_fail(compare):
    def batched(size):
        return [
            one | {"events": [*one["events"], ["end-batch"]]} if k % size == 0 else one
            for k, one in enumerate(churn(6), 1)
        ]

    outcome, said = compare(batched(3), batched(4), header={"audit_as": "batched"})
    assert outcome == "fail" and "longest batch grew from 3 to 4" in said


def test_work_that_falls_short_of_the_events_fails_and_its_mending_passes(compare):
    full, header = recorded(SHORT, "solomon"), {"n": 50, "detail": "steps"}
    short = reporting(full[:1], lambda _: 0) + full[1:]
    outcome, said = compare(full, short, header=header)
    assert outcome == "fail" and "less than the events imply" in said
    assert compare(short, full, header=header)[0] == "pass"
