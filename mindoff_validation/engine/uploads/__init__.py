"""The types `file` and `image`: what an upload is, judged from its content."""
