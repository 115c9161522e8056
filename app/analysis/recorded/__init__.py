"""What the real relay said and did, from its header and its status bits."""
