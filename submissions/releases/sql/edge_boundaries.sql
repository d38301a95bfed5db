-- edge-overlap and edge-gap.
CREATE TEMP TABLE facing AS
SELECT n.a, n.b, a.layer, a.geom AS a_geom, b.geom AS b_geom
FROM neighbours AS n
JOIN territory AS a ON a.agency_id = n.a
JOIN territory AS b ON b.agency_id = n.b AND b.layer = a.layer
WHERE a.layer <> 'esz';

CREATE TEMP TABLE fault AS
WITH covered AS MATERIALIZED (
    SELECT layer, ST_Union(geom) AS geom FROM territory WHERE layer <> 'esz' GROUP BY layer
), hole AS MATERIALIZED (
    SELECT layer, ST_Difference(ring.geom, covered.geom) AS geom
    FROM covered, ST_Dump(covered.geom) AS part, ST_DumpRings(part.geom) AS ring
    WHERE ring.path[1] > 0 AND ST_Area(ring.geom) > 0.01
), gap AS (
    -- Ground that the counties enclose. A very large piece is a county that has no data yet.
    SELECT a, b, layer, hole.geom
    FROM facing JOIN hole USING (layer)
    WHERE ST_Area(hole.geom) < least(ST_Area(a_geom), ST_Area(b_geom)) / 20
    UNION ALL
    -- A strip that is open at its ends. It is long for its width, unlike the corner outside where two counties meet.
    SELECT a, b, layer, strip.geom
    FROM facing JOIN covered USING (layer), (VALUES (30), (300)) AS widths (width),
        ST_Dump(ST_Difference(ST_Intersection(
            ST_Buffer(ST_Simplify(a_geom, width / 10.0, true), width, 'quad_segs=2'),
            ST_Buffer(ST_Simplify(b_geom, width / 10.0, true), width, 'quad_segs=2')), covered.geom)) AS strip
    WHERE ST_Perimeter(strip.geom) > 16 * width
), overlay AS (
    SELECT 'edge-gap' AS check_id, a, b, layer, ST_Union(geom) AS geom FROM gap GROUP BY a, b, layer
    UNION ALL
    SELECT 'edge-overlap', a, b, layer, ST_Intersection(a_geom, b_geom) FROM facing
)
SELECT check_id, a, b, layer, piece.geom
FROM overlay JOIN facing USING (a, b, layer), LATERAL {{ m.pieces("overlay.geom") }} AS piece
WHERE {{ m.over_tolerance(profile.tolerances, "piece.geom") }}
    AND ST_DWithin(piece.geom, a_geom, 1) AND ST_DWithin(piece.geom, b_geom, 1);

-- One cause, one finding: layers that part in the same place are reported together, under the first of them.
{% set order = ["provisioning"] + SERVICES|list %}
INSERT INTO conflict (check_id, a, a_layer, b, b_layer, detail, shape)
SELECT check_id, a, layer, b, layer,
    format('%s m² (%s)', to_char(ST_Area(geom), 'FM999,999,999,990'), alike.labels), ST_Transform(geom, 4326)
FROM fault, LATERAL (
    SELECT min(array_position({{ order }}, other.layer)) AS first,
        string_agg({{ labels|json }}::jsonb ->> other.layer, ', ' ORDER BY array_position({{ order }}, other.layer)) AS labels
    FROM fault AS other
    WHERE (other.check_id, other.a, other.b) = (fault.check_id, fault.a, fault.b) AND other.geom && fault.geom
        AND ST_Area(ST_Intersection(other.geom, fault.geom)) > 0.9 * greatest(ST_Area(other.geom), ST_Area(fault.geom))
) AS alike
WHERE alike.first = array_position({{ order }}, layer);
