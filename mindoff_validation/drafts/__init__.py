"""The row as it will be saved, and what a model says of it. It knows nothing of DRF.

A `draft` lays the values that passed over the stored row or the model's defaults. Everything that
reads several fields reads the draft: `cleaning` runs the model's own methods, `constraints` its
check constraints, `taken` and `repeats` its unique rules, and `write_order` orders its updates.
"""
