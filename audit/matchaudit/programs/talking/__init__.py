"""Talking to another program: its process, the protocol, and one audited run."""
