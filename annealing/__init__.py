"""Schedules, samplers, samples and their statistics."""
