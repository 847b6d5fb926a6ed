"""The forms that start a study, or one anneal."""
