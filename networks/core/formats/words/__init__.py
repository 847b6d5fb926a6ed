"""What titles, attributes and units mean."""
