from cpue_lib.coast import Box, shapes

__all__ = ["Box", "shapes"]
