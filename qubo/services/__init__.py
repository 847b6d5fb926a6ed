"""Everything that writes QUBOs, embeddings and scaling studies, and checks who may."""
