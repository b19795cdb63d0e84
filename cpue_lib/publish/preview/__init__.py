"""`cpue preview`: the paper in a browser, rebuilt on every save."""
