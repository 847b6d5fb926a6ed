"""The queue of this app's jobs: solving a scenario, and stepping a control loop."""

SOLVING_QUEUE = "solving"
