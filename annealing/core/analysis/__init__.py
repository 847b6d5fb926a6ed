"""What many submissions show together: rates, intervals, rankings and verdicts."""
