"""Markets from settings, and the curves, histories and quotes that they are fitted to."""
