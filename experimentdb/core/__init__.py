"""What every app's core shares: errors, hashes, registries, array types and compilation."""
