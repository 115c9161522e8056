"""SEL's ASCII commands, Fast Meter and Ymodem, as bytes and text. See docs/sel.md."""
