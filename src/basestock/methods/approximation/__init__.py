"""Private. Approximations that replace runs of machines by one virtual machine."""
