"""Sheets in and out: tables to engine inputs, and results to sheets and charts.

This package serves `xl_nsd`. It has no public Python interface.
"""
