"""What the other folders share: parameters, requirements, and what is noted on layers."""
