"""The one catalogue of update sequences, for `test`, `time`, `fuzz`, `scale` and `generate`."""
