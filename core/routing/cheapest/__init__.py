"""The cheapest routes over a priced seabed: a network finds each roughly, and polishing makes it exact."""
