"""Record with a phone from the notebook: the QR code, the live trace, and a class's board."""
