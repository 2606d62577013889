"""What the stages of one search share: the problem, the clock, and the best layouts so far."""
