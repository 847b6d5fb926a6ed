"""The routes that each demand may take."""
