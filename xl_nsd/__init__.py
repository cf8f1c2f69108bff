"""What a planner touches: the xl-nsd command. The Python interface is in `nsd_engine`."""
