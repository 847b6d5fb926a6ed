"""D-Wave's quantum annealers, through their service."""
