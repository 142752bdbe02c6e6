"""The searches. Nothing here is trusted: what they find goes to the kernel."""
