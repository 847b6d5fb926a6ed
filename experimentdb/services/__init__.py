"""Everything that writes users and records, and checks who may. Jobs have a folder of their own."""
