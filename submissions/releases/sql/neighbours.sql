-- The counties' boundaries in metres, the pairs of counties that adjoin, and the strip along each such line.
CREATE TEMP TABLE territory AS
SELECT layer, agency_id, ST_MakeValid(ST_Transform(ST_Union(geom), {{ srid }})) AS geom
FROM {{ r.layers(dataset, ["provisioning", "esz"] + SERVICES|list) }} AS f
WHERE geom IS NOT NULL GROUP BY layer, agency_id;

CREATE TEMP TABLE neighbours AS
WITH outline AS MATERIALIZED (
    SELECT DISTINCT ON (agency_id) agency_id, ST_Buffer(ST_Simplify(geom, 5, true), 300, 'quad_segs=2') AS reach
    FROM territory ORDER BY agency_id, layer <> 'provisioning', layer
)
SELECT a.agency_id AS a, b.agency_id AS b, ST_Intersection(a.reach, b.reach) AS strip
FROM outline AS a JOIN outline AS b ON {{ r.one_pair("a.agency_id", "b.agency_id", focus) }} AND ST_Intersects(a.reach, b.reach);

-- What the edge checks report. Geometry is in EPSG:4326.
CREATE TEMP TABLE conflict (
    check_id text, a bigint, a_layer text, a_version integer, a_object bigint, b bigint, b_layer text,
    b_version integer, b_object bigint, detail text, shape geometry
);
