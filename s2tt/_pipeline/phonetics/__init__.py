"""How words sound, and how a recogniser mistakes one sound for another."""
