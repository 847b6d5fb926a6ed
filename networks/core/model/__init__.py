"""The allocation problem as an integer program, and what a scenario needs to become one."""
