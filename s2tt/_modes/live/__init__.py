"""Speech as it happens: quick partials, full finals, and no growing lag."""
