"""The allocation problem as a plain library."""
