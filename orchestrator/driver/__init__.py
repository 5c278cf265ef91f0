"""What a run does in OpenSees: build the domain, and solve it for modes, a pushover or a time history.

An analysis is a value: a model and what to run, giving arrays. Workers import this package, so it must stay light:
no pandas.
"""
