"""The API's routes for networks, plans and control loops."""
