"""`matchaudit verify`: the small search, the large one and the timing, as one verdict."""
