"""Input sheets, read into products that the engine can plan."""
