"""What a user can choose. Importing any of this loads nothing heavy."""
