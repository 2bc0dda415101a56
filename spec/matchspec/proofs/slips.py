"""The wrong variants of `matchspec.wrong_variants`, each as the source with its edit."""

from matchspec.proofs.source.program import File, installed
from matchspec.proofs.source.reference import Source
from matchspec.wrong_variants import VARIANTS, WrongVariant


def _model_of(variant: WrongVariant) -> type[Source]:
    class Slip(Source):
        __doc__ = variant.description

        def __init__(self) -> None:
            text = variant.applied(installed("solomon").text)
            super().__init__({"solomon": File(f"{variant.name}/solomon.py", text)})

    return Slip


ALL_SLIPS = {name: _model_of(variant) for name, variant in VARIANTS.items()}

_OUTSIDE_THE_SUBSET = ("floating-logarithm", "draw-round-robin")

SLIPS = {name: model for name, model in ALL_SLIPS.items() if name not in _OUTSIDE_THE_SUBSET}
"""Those that are refuted, and not just undecided. A model's docstring says what is wrong."""
