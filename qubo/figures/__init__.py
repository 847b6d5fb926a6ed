"""Figures of QUBOs, embeddings and the scaling study."""
