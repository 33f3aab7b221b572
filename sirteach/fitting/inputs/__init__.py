"""The parts of a call of `fit`, each checked by itself."""
