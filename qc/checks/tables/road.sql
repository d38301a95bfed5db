-- Road segments. `street` is the key of the name, and `line` one line from the FROM node to the TO node, along which
-- numbers are placed.
{% set roads = layers.rcl %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH named AS MATERIALIZED (
    SELECT members, {{ naming.street(roads) }} AS sent, {{ naming.legacy_street(roads) }} AS legacy,
        {{ naming.filled(roads, "name") }} AS spelled_out, tidy({{ roads.col("full_name") }}) AS full_name,
        tidy({{ roads.col("one_way") }}) AS one_way
    FROM {{ table("alike", "rcl") }} AS r
), keyed AS (
    SELECT unnest(members) AS object_id, sent, legacy, spelled_out, full_name, one_way, street.derived AS street,
        in_full.derived AS full_name_key
    FROM named
    LEFT JOIN {{ table("street_key", "rcl") }} AS street ON street.written = named.sent
    LEFT JOIN {{ table("street_key", "rcl") }} AS in_full ON in_full.written = named.full_name
)
SELECT keyed.*, s.geom, ST_Length(s.geom) AS length, dated.period,
    CASE WHEN ST_NumGeometries(s.geom) = 1 THEN ST_GeometryN(s.geom, 1)
        ELSE (SELECT ST_MakeLine(geom ORDER BY path) FROM ST_Dump(s.geom)) END AS line
FROM keyed JOIN {{ table("shape", "rcl") }} AS s USING (object_id)
LEFT JOIN {{ table("period", "rcl") }} AS dated USING (object_id)
ORDER BY object_id;
{{ spatial.spatial_index(this) }};
CREATE INDEX ON {{ this }} (object_id);
