"""The only code that runs OpenSees.

An analysis is a value: a model and what to run, giving arrays. `runner.Driver` sends analyses to worker processes
or a cluster, and keeps their results in a store. Workers import this package, so it must stay light: no pandas.
"""
