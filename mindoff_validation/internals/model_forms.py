"""Django does not tell a model's `full_clean` which form has called it."""

# The step of a ModelForm's `full_clean` that fills in its instance, and cleans that.
INSTANCE_CLEANER = "_post_clean"
