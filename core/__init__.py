"""What every layer shares: errors, settings, limits, the deadline and the kernel compiler."""
