"""Where and whether a run happens: in worker processes, on a cluster, or not at all because a store has it."""
