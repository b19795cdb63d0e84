"""Where the sets lie: the plane, the mesh, the grid and its regions."""
