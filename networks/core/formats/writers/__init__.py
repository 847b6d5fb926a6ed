"""The files that qnet writes for later use and for other programs."""
