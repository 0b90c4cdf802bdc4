"""The mixin: it gathers every failure of a serializer, and gives each its field."""
