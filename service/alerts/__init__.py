"""The life of an alert, from an assessment's episodes to a message that has arrived."""
