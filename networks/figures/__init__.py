"""Figures of networks, plans and control loops."""
