"""From a GeoDataFrame of street lines to a column of distances."""

import geopandas
from shapely import LineString, Point

import planar_oracle

# geopandas.read_file("streets.gpkg") gives such a frame. Lines join where they share a point.
streets = geopandas.GeoDataFrame(
    {"name": ["Quay", "Hill", "Mill"]},
    geometry=[
        LineString([(-8.620, 41.140), (-8.615, 41.140), (-8.610, 41.140)]),
        LineString([(-8.615, 41.140), (-8.615, 41.145)]),
        LineString([(-8.615, 41.145), (-8.610, 41.145), (-8.610, 41.140)]),
    ],
    crs="EPSG:4326",
).to_crs("EPSG:3763")
homes = geopandas.GeoDataFrame(
    {"home": ["Ferry", "Summit"]}, geometry=[Point(-8.619, 41.1401), Point(-8.6151, 41.144)], crs="EPSG:4326"
)
school = geopandas.GeoSeries([Point(-8.610, 41.140)], crs="EPSG:4326")

with planar_oracle.build(streets, "streets.h5") as oracle:
    # Points may be in any CRS. Each goes to the nearest place on a street.
    starts, _ = oracle.snap(homes, snap="edge")
    end, _ = oracle.snap(school, snap="edge")
    homes["metres"] = oracle.distances(starts, end)

print(homes[["home", "metres"]].round().to_string(index=False))
