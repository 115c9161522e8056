"""The traces: their lanes, how they are painted, and the tools around them."""
