"""What GIS programs save: lines that join where they share a point, and rasters of heights."""
