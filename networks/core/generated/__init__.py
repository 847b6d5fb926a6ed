"""Networks and traffic that need no file."""
