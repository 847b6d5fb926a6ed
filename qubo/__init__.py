"""Integer programs as QUBOs, and their embeddings on D-Wave graphs."""
