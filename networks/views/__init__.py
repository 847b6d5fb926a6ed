"""The pages of networks, plans and control loops."""
