"""What the pages of every app are made of."""
