-- Joins each street's segments. Unnamed ones stay apart: merging a county's every driveway at once is slow.
INSERT INTO results_streetline (version_id, street, legacy_street, reach, geom)
SELECT
    %(version)s, street, legacy_street,
    ST_DistanceSphere(ST_StartPoint(diagonal), ST_EndPoint(diagonal)),
    part.geom
FROM (
    SELECT
        coalesce(street, '') AS street, coalesce(min(legacy_street), '') AS legacy_street,
        ST_LineMerge(ST_CollectionExtract(ST_Collect(geom), 2)) AS geom
    FROM ({features}) AS f
    WHERE geom IS NOT NULL AND NOT removed
    GROUP BY street, CASE WHEN coalesce(street, '') = '' THEN object_id END
) AS merged,
LATERAL ST_Dump(merged.geom) AS part,
LATERAL ST_BoundingDiagonal(part.geom, true) AS diagonal
WHERE GeometryType(part.geom) = 'LINESTRING'
