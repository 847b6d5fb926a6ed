"""The queue of this app's jobs: drawing samples."""

SAMPLING_QUEUE = "sampling"
