"""From rows of cells to the records of a draft."""
