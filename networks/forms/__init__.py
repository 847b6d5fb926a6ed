"""What a user can ask of networks, on a page or through the API."""
