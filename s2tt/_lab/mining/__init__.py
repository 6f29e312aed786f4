"""Reading what users have for `s2tt mine`. The methods are plugins."""
