"""Mail to users: writing what is queued, and sending it."""
