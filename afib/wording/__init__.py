"""What a reader is told: headlines, advice, reasons, and the names of numbers."""
