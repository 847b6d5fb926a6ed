"""Readers and writers of network files.

`recognise` tells a file's format. Its reader fills a `Draft`, from which a scenario is built.

words/      what titles, attributes and units mean
text/       from bytes to cells and trees: encodings, separators, workbooks, numerals
tables/     from cells to records: headers, lists, matrices
graphs/     one reader for each format of graphs
building/   from a draft's records to a scenario: names, lengths, demands
writers/    plans, integer programs and GNPy's requests
"""
