"""What a worker does with a heuristic: limits, strikes, races and timings."""
