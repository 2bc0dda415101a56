"""One audit: updates in, a report out."""

from collections.abc import Sequence

from matchaudit.errors import CutShort, InputError
from matchaudit.replay.findings import STILL_VALID, Broken, explain
from matchaudit.replay.options import Options
from matchaudit.replay.rules import RULES
from matchaudit.replay.selection import replay_for
from matchaudit.replay.verdict import Report, RuleResult, Status, Violation
from matchaudit.trace.records import DETAILS, Header, Update

DEFAULTS = Options()


class Auditor:
    """Feed it a trace's updates in order, then ask it to `finish`.

    It stops at the first update that breaks a rule, since the state after that is anyone's guess.
    Unusable input raises `InputError`.
    """

    def __init__(self, header: Header, source: str = "", options: Options = DEFAULTS) -> None:
        self.header = header
        self.source = source
        self.updates = 0
        self.violations: list[Violation] = []
        self._line = 1
        self._last: Update | None = None
        try:
            self._replay = replay_for(header, options)
        except InputError as error:
            raise InputError(error.cause, source, 1) from None

    def feed(self, updates: Sequence[Update], line: int | None = None) -> bool:
        """Audit updates that stand on consecutive lines. Returns whether all is still well."""
        if self.violations or not updates:
            return not self.violations
        first = self._line + 1 if line is None else line
        replay = self._replay.update
        try:
            for index, update in enumerate(updates):  # noqa: B007
                replay(update)
        except InputError as error:
            if error.source is not None:
                raise
            raise InputError(error.cause, self.source, first + index) from None
        except Broken:
            pass
        self.updates += index + 1
        self._line, self._last = first + index, updates[index]
        self._replay.tidy()
        self._collect_violations()
        return not self.violations

    def finish(self) -> Report:
        """Judge what only the whole trace can show, and report. Call it once."""
        if not self.violations:
            try:
                self._replay.finish()
            except Broken:
                self._collect_violations()
            except CutShort as gap:
                report = self.report()
                report.verdict, report.line = "incomplete", self._line
                report.message = str(CutShort(gap.cause, self.source or None, self._line))
                return report
        return self.report()

    def report(self) -> Report:
        """The report so far. Its cost does not grow with the trace."""
        header = self.header
        report = Report(
            "fail" if self.violations else "pass",
            self.source,
            self.updates,
            violations=self.violations,
            n=header.n,
            detail=header.detail,
            base=header.base,
            variant=header.variant,
            budget_scale=self._replay.options.budget_scale,
            rules=self._rule_results(),
            promise=self._replay.options.promise,
        )
        self._replay.describe(report)
        return report

    def _collect_violations(self) -> None:
        header, update = self.header, self._last
        findings = self._replay.findings
        for finding in findings:
            assert update is not None
            message, event = explain(finding, update.events, header)
            if finding is findings[0] and findings.is_valid_departure():
                message += f"\n{STILL_VALID}"
            self.violations.append(
                Violation(
                    finding.rule,
                    self.updates,
                    self._line,
                    list(dict.fromkeys(finding.vertices)),
                    message,
                    f"{update.op} {header.name(update.u)}-{header.name(update.v)}",
                    event,
                    [header.name(v) for v in dict.fromkeys(finding.vertices)]
                    if header.labels
                    else None,
                )
            )

    def _rule_results(self) -> list[RuleResult]:
        counts = self._replay.exercised()
        broken = {violation.rule for violation in self.violations}
        results = []
        for rule in RULES:
            if rule.variant not in (None, self.header.variant) and rule.id not in counts:
                continue
            count = counts.get(rule.id, 0)
            status: Status = "held" if count else "not exercised"
            if rule.id in broken:
                status, count = "broken", max(count, 1)
            elif DETAILS.index(rule.detail) > DETAILS.index(self.header.detail):
                status = "cannot show"
            results.append(RuleResult(rule.id, status, count))
        return results
