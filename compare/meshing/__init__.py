"""Export a grid or a triangle mesh as files and as a picture, for `coilcheck mesh`."""
