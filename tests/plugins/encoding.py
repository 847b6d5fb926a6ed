"""An encoding as another package would write it: QNET_ENCODINGS=tests.plugins.encoding:MIRRORED."""

from qnet.extend import EncodingEntry, PublishedEncoding, QuboMatrix, decoded


class Mirrored:
    """The paper's QUBO with its bits in the opposite order, so the paper's decoder misreads it."""

    reuse = "They serve every penalty."

    def __init__(self, problem, formulation):
        self.problem = problem
        self._paper = PublishedEncoding(problem, formulation.penalty)
        self.weights = self._paper.weights
        self.thresholds = self._paper.thresholds
        paper = self._paper.qubo
        self.qubo = QuboMatrix.of(paper.triangular[::-1, ::-1], paper.offset, paper.blocks[::-1])

    def variables(self, bits):
        return self._paper.variables(bits[:, ::-1])

    def decode(self, bits):
        return decoded(self.problem, self.variables(bits))

    def bits_of(self, choice):
        return self._paper.bits_of(choice)[::-1]


MIRRORED = EncodingEntry("mirrored", Mirrored, penalty=5, repair=False)
