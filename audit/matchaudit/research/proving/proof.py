"""One call of `prove`: what is to be proved, and the verdict once all is decided."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from matchaudit.errors import InputError
from matchaudit.files.atomic import atomic_output
from matchaudit.replay.verdict import Verdict, worst
from matchaudit.research.proving.witness import Witness, run_source
from matchspec.proofs import Model, all_obligations, statements, theorem
from matchspec.proofs.obligation import Obligation
from matchspec.proofs.solving import Outcome
from matchspec.proofs.source.capped import CappedSource
from matchspec.proofs.source.program import File
from matchspec.proofs.source.reference import Source

_VERDICTS: dict[str, Verdict] = {"proved": "pass", "refuted": "fail", "undecided": "incomplete"}
_PLAIN, _CAPPED = Source.class_name, CappedSource.class_name
_INSTALLED = {_PLAIN: "matchref/solomon.py", _CAPPED: "matchref/capped.py"}


@dataclass
class Proof:
    """`edited` is None for a model, and empty for the reference as it is installed."""

    obligations: list[Obligation]
    edited: Mapping[str, File] | None
    subject: str
    """The class and the file that the conclusion is about."""
    outcomes: list[Outcome] = field(default_factory=list)
    witness: Witness | None = None

    @classmethod
    def of_model(cls, model: Model, file: str) -> "Proof":
        return cls(all_obligations(model), None, f"the model {type(model).__name__} in {file}")

    @classmethod
    def of_source(cls, source: Source) -> "Proof":
        files = {module: file.name for module, file in source.edited.items()}
        name, module = (_CAPPED, "capped") if [*files] == ["capped"] else (_PLAIN, "solomon")
        subject = f"{name} in {files.get(module, _INSTALLED[name])}"
        subject += f" with Vertex in {files['vertex']}" if "vertex" in files else ""
        try:
            return cls(all_obligations(source), source.edited, subject)
        except SyntaxError as error:
            raise InputError(error.msg, error.filename, error.lineno) from error

    @property
    def classes(self) -> list[str]:
        """Those that an edit can have changed, and that are proved."""
        edited = [*(self.edited or ())]
        has_capped = not edited or "capped" in edited
        return [_PLAIN] * (edited != ["capped"]) + [_CAPPED] * has_capped

    @property
    def proved(self) -> list[str]:
        return [each.obligation.name for each in self.outcomes if each.status == "proved"]

    @property
    def is_proved(self) -> bool:
        return len(self.proved) == len(self.obligations)

    @property
    def fails_when_run(self) -> bool:
        return self.witness is not None and self.witness.verdict == "fail"

    @property
    def verdict(self) -> Verdict:
        ran = [self.witness.verdict] if self.witness else []
        return worst([*(_VERDICTS[outcome.status] for outcome in self.outcomes), *ran])

    @property
    def limits(self) -> list[str]:
        """What is trusted, and what is not proved."""
        if self.edited is None:
            return [statements.TRUSTED_OF_MODEL]
        of_capped = statements.CAPPED_IS_OPEN if _CAPPED in self.classes else statements.NO_CAPPED
        return [statements.TRUSTED_OF_SOURCE, f"{statements.NOT_PROVED} {of_capped}"]

    def run(self, out: Path | None) -> None:
        assert self.edited is not None
        files = {module: (file.name, file.text) for module, file in self.edited.items()}
        self.witness = run_source(files, self.classes, self.is_proved, out)

    def conclusion(self) -> tuple[bool, str]:
        """Whether the theorem is established, and a sentence that says of what."""
        if self.fails_when_run:
            return False, f"{theorem.MISSING}{self.subject} fails when it is run."
        if self.witness and self.witness.verdict != "pass":
            return False, f"{theorem.MISSING}the run of {self.subject} was not completed."
        if self.is_proved and self.classes == [_CAPPED]:
            kept = "keeps a maximal matching, the invariants and the cap, and draws uniformly"
            return False, f"{theorem.MISSING}of {self.subject} it is proved only that it {kept}."
        names = [obligation.name for obligation in self.obligations]
        return theorem.conclusion(names, self.proved, self.subject, self.edited is None)

    def as_json(self) -> dict[str, object]:
        is_established, sentence = self.conclusion()
        return {
            "verdict": self.verdict,
            "obligations": [_record(outcome) for outcome in self.outcomes],
            "trusted": " ".join(self.limits),
            "theorem": {"established": is_established, "statement": sentence},
            **({"run": self.witness} if self.witness else {}),
        }


def _record(outcome: Outcome) -> dict[str, object]:
    obligation, place = outcome.obligation, outcome.place
    return {
        "name": obligation.name,
        "source": obligation.source,
        "statement": obligation.statement,
        "status": outcome.status,
        "cases": len(obligation.cases),
        "satisfied_cases": outcome.satisfied_cases,
        "explanation": outcome.explanation,
        "file": place and place.file,
        "line": place and place.line,
    }


def export(obligations: list[Obligation], folder: Path) -> None:
    """Write each as an SMT-LIB script."""
    if unread := [reason for each in obligations for reason in each.unread]:
        raise InputError(f"there is no complete proof to export: {unread[0]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", str(folder)) from error
    for obligation in obligations:
        if obligation.cases:
            with atomic_output(folder / f"{obligation.name.replace('/', '--')}.smt2") as file:
                file.write(obligation.smtlib().encode())
