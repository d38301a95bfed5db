/*
title = "Road outside the provisioning boundary"
severity = "critical"
layers = ["rcl"]
finds = """A segment leaves the provisioning boundary by more than 3 ft. It is critical when the segment has addresses and lies mostly
outside, minor when it has none or under 50 ft lies outside, and significant otherwise."""
matters = "The neighbor provides the data there. Two agencies' roads in one place give a call two answers, or none."
fix = "Split the segment at the boundary and delete the outer part, after making sure that the neighbor has it."
exception = "A road that the county keeps by a written agreement, until the provisioning boundary is changed."
*/
{{ need("provisioning", "geometry") }}
WITH leaving AS MATERIALIZED (
    SELECT road.object_id, road.length, ST_CollectionExtract(ST_Difference(road.geom, z.geom), 2) AS outside,
        ST_Difference(road.geom, z.reach) AS well_outside
    FROM {{ table("zone", "provisioning") }} AS z, {{ table("road") }} AS road
    WHERE road.object_id IN (
            SELECT object_id FROM {{ table("road_near_edge") }} WHERE layer = 'provisioning'
            UNION SELECT object_id FROM {{ table("side_setting") }} WHERE outside)
        AND NOT ST_Covers(z.reach, road.geom)
), measured AS (
    -- A stretch that only follows the line is not outside.
    SELECT *, least(ST_Length(outside), ST_Length(well_outside) + {{ 2 * tolerance.follow_ft|metres }}) AS metres,
        object_id IN (SELECT object_id FROM {{ table("side") }} WHERE addressed) AS addressed
    FROM leaving
)
SELECT object_id, outside AS shape, {{ spatial.anchor("line", "well_outside") }} AS place,
    CASE WHEN addressed AND metres > length / 2 THEN NULL
        WHEN addressed AND metres >= {{ tolerance.crossing_ft|metres }} THEN 'significant' ELSE 'other' END AS grade,
    format('%s of %s lies outside the provisioning boundary. End the road at the boundary.', feet(metres), {{ IT }}) AS message
FROM measured WHERE NOT ST_IsEmpty(well_outside)
