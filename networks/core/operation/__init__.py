"""A network over time: control steps, restoration after failures, and spectrum."""
