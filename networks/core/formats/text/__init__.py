"""From a file's bytes to rows of cells, or to a tree of JSON or XML."""
