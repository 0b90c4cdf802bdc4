"""Functions from an incoming value to a clean one, or to the Reason that says why not."""
