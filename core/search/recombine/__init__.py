"""The best layout that the feeders seen so far can make."""
