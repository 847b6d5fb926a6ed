"""The pages of QUBOs, embeddings and the scaling study."""
