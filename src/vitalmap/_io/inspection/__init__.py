"""What `vitalmap inspect` finds in a source, and the command that it suggests."""
