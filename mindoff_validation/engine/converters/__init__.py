"""Functions from an incoming value to a clean one, or to the Fault that says why not."""
