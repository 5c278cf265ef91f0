"""From a user's script to a `Model`, and from a `Model` to a plain script."""
