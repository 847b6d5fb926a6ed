"""One anneal, from a scenario to a verified plan."""
