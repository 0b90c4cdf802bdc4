"""DRF's serializers, compiled. Our code only ever says yes: the rest goes to DRF's own fields.

stock        what is DRF's own, unchanged
layouts      what a class says of its fields, without building them
blueprints   how one field is built, or copied
lazy_fields  `.fields`, which builds a field when it is asked for
proofs       for one field, the expression that proves the plain case
plans        for one set of fields, the generated function
passes       one serializer's validation, and what the generated code calls
payloads     what the items of one payload share
batching     related fields and unique validators that ask a batch first
items        the loop over a list's items
passive      the short way, where none of the user's code runs
patches      where all this joins DRF
report       what `inspect_serializers` says
"""
