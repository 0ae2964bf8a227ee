"""What people write down during a shift."""
