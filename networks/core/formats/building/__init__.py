"""From a draft's records to the nodes, links and demands of a scenario."""
