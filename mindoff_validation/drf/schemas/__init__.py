"""A schema as a serializer, or as one field of a serializer."""
