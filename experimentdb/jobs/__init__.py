"""Jobs: asking for them, handing them out, and running them."""
