-- The outlines in short runs, so that what lies near one is found through an index.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT o.id AS outline, o.layer, run.geom
FROM {{ table("outline") }} AS o, ST_Dump(ST_Boundary(o.geom)) AS ring, LATERAL (
    -- Each run ends on the first vertex of the next.
    SELECT ST_MakeLine(vertices || lead(vertices[1]) OVER (ORDER BY run)) AS geom
    FROM (
        SELECT (n - 1) / 16 AS run, array_agg(vertex.geom ORDER BY n) AS vertices
        FROM ST_DumpPoints(ring.geom) WITH ORDINALITY AS vertex (path, geom, n) GROUP BY 1
    ) AS cut
) AS run WHERE ST_NPoints(run.geom) > 1;
{{ spatial.spatial_index(this) }};
