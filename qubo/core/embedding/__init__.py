"""Finding the chains of qubits that stand for a QUBO's bits on a chip."""
