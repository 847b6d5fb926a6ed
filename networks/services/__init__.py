"""Everything that writes scenarios, plans and control steps, and checks who may."""
