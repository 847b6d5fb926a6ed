"""The queue of this app's jobs: searching for embeddings."""

EMBEDDING_QUEUE = "embedding"
