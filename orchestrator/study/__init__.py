"""The public analyses, which check the input, run and make the tables; and the `Study` that they return."""
