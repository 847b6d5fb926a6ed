"""What a scenario rests on: modes, outages, the spelling of names, and the largest sizes."""
