"""RIO, the text format in which relay tools and test sets exchange distance zones."""
