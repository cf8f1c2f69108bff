"""Plans, laid out as result sheets and charts."""
