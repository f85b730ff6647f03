"""How well it finds known parts, and how far its error bars hold."""
