"""An encoding as another package would write it: QNET_ENCODINGS=tests.plugins.encoding:MIRRORED."""

from qnet.extend import Decoder, Encoding, EncodingEntry, QuboMatrix, published_encoding


def mirrored(problem, formulation):
    """The paper's QUBO with its bits in the opposite order, so the paper's decoder misreads it."""
    paper = published_encoding(problem, formulation.penalty)
    qubo = paper.qubo
    weights = paper.decoder.matrix.copy()
    weights.resize(weights.shape[0], qubo.size)
    return Encoding(
        problem=problem,
        qubo=QuboMatrix.of(qubo.triangular[::-1, ::-1], qubo.offset, qubo.blocks[::-1]),
        decoder=Decoder(weights[:, ::-1], paper.decoder.constant),
        start=paper.start[::-1],
    )


MIRRORED = EncodingEntry("mirrored", mirrored, penalty=5, repair=False)
