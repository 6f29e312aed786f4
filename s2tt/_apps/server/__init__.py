"""The websocket server: its three protocols, rooms and pages."""
