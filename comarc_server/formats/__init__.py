"""What records go out as: one module or folder a target, and the renderer in front of them."""
