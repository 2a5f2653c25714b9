"""The three reference studies, written for other samplers."""
