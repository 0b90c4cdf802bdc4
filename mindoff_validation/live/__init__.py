"""Live validation: Laravel's Precognition protocol, which checks a request and runs no view."""
