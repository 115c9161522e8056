"""The pages of a DSP56807 relay, which has one zone and gives one cycle on request."""
