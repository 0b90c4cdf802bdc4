"""What `AggregateFormMixin` does while a form or a formset is cleaned."""
