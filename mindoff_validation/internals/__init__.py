"""The private names of other libraries, a module for each. tests/internals pins every one.

A method that we override cannot move here, so each module lists those in `OVERRIDDEN`.
"""
