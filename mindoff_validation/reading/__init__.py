"""Reading a request: its bytes, its JSON or form, and the view that it is for."""
