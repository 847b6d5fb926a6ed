"""QUBOs and embeddings as a plain library."""
