"""The control loop: its steps, its page and its API."""
