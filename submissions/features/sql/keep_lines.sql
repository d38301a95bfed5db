-- Follows keep.sql. Joins the segments of each street that the shelf does not have as it now is. Unnamed ones stay
-- apart: merging a county's every driveway at once is slow.
CREATE TEMP TABLE street AS
SELECT street, min(legacy_street) AS legacy_street, array_agg(body.id ORDER BY body.id) AS bodies
FROM {{ kept }} AS sent JOIN features_body AS body ON body.id = sent.body_id AND body.shelf_id = {{ shelf }}
JOIN features_sharedvalues AS shared ON shared.id = body.shared_id AND shared.shelf_id = {{ shelf }}
WHERE geom IS NOT NULL AND NOT removed GROUP BY street, CASE WHEN street = '' THEN body.id END;

INSERT INTO features_line (shelf_id, hash, street, legacy_street, reach, geom)
SELECT {{ shelf }}, md5(bodies::text)::uuid, street, legacy_street, ST_DistanceSphere(ST_StartPoint(diagonal), ST_EndPoint(diagonal)), part.geom
FROM street, LATERAL (SELECT ST_LineMerge(ST_CollectionExtract(ST_Collect(geom), 2)) FROM features_body WHERE id = ANY(bodies)) AS merged (geom),
    ST_Dump(merged.geom) AS part, ST_BoundingDiagonal(part.geom, true) AS diagonal
WHERE md5(bodies::text)::uuid NOT IN (SELECT hash FROM features_line WHERE shelf_id = {{ shelf }}) AND GeometryType(part.geom) = 'LINESTRING';

CREATE {{ "TEMP"|sql if is_temporary else "UNLOGGED"|sql }} TABLE {{ lines }} AS
SELECT id AS line_id FROM features_line WHERE shelf_id = {{ shelf }} AND hash IN (SELECT md5(bodies::text)::uuid FROM street);
DROP TABLE street;
