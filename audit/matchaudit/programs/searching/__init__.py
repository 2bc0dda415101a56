"""`matchaudit test`: searching for a failure of another program, and shrinking it."""
