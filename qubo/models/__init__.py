"""QUBOs, their classes, hardware graphs, embeddings, and the scaling study."""

from qubo.models.embedding import Embedding, Hardware
from qubo.models.qubo import Qubo, QuboClass, Structure
from qubo.models.scaling import ScalingPoint, ScalingStudy

__all__ = [
    "Embedding",
    "Hardware",
    "Qubo",
    "QuboClass",
    "ScalingPoint",
    "ScalingStudy",
    "Structure",
]
