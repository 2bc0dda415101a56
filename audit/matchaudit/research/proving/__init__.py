"""What `prove` concludes: from the obligations, and from a run of the code that was read."""
