"""What vitalmap is measured against, apart from mstisolver."""
