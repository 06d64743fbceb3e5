"""What deserves an alert, the outbox that holds it, and its delivery."""
