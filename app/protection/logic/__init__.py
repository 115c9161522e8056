"""The logic stage, which turns bits and contact inputs into trip, close and send."""
