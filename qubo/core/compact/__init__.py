"""The compact encoding, which has the published model's optimum in far fewer bits."""
