"""The monthly Comprehensive Performance Report, and the quarterly report with its payment worksheet."""
