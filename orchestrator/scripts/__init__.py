"""From a user's script to a `Model`, and from a `Model` to a plain script.

`loading` runs the script twice, in workers. The `survey` hears all that it does, with its long analyses cut short, and
finds the `readings`: the states from which it might shake a model. The second run stops at the chosen reading. Its
commands are then replayed, and the `proof` checks that the replay gives the script's own domain.
"""
