"""Simulated annealing on a stock of routes."""
