"""What everything else is made of: errors, limits, models, warnings, calculations and views."""
