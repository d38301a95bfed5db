/*
title = "Zone disagrees with a service boundary"
severity = "other"
layers = ["esz"]
finds = """A zone lies under two police, fire or EMS polygons beyond the tolerance, or names another provider than most zones under its
polygon do. The two layers need not spell a name alike."""
matters = "A landline call gets its responders from the zone and other calls from the service polygon, so one house gets two answers."
fix = "Correct the zone's provider, or split the zone along the service boundary and give the new part its own ESN."
exception = "A change of service area that takes effect before the new ESN is issued."
*/
{% set services = ["police", "fire", "ems"]|select("in", layers)|map("as_key", layers)|selectattr("drawn")|list
    or skip("There is no police, fire or EMS layer.", ("police", "fire", "ems")) %}
WITH touched AS MATERIALIZED (
    {% for service in services %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT {{ service.key }} AS service, {{ service.spec.label }} AS kind, {{ layer.name(service.key) }} AS field, z.object_id,
        z.{{ service.key|identifier }} AS named, z.geom, s.object_id AS polygon, s.label, s.geom AS served,
        count(*) OVER (PARTITION BY z.object_id) AS polygons
    FROM {{ table("zone", service.key) }} AS s JOIN {{ table("area", "esz") }} AS z ON ST_Intersects(s.core, z.geom)
        AND {{ dates.applies("s.period", "z.period", today) }}
    {% endfor %}
), under AS MATERIALIZED (
    SELECT service, kind, field, object_id, named, polygon, label, part.geom AS part,
        row_number() OVER (PARTITION BY service, object_id ORDER BY ST_Area(part.geom) DESC) AS rank
    FROM touched, LATERAL (
        SELECT ST_Collect(piece.geom) AS geom
        FROM {{ spatial.pieces("CASE WHEN polygons > 1 THEN ST_Intersection(touched.geom, served) END") }} AS piece
        WHERE {{ spatial.over_tolerance(tolerance, "piece.geom") }}
    ) AS part
    WHERE polygons = 1 OR part.geom IS NOT NULL
), split AS MATERIALIZED (
    -- Where the two service polygons overlap, that is their own finding.
    SELECT minor.*, main.polygon AS main_polygon, main.label AS main_label
    FROM under AS minor JOIN under AS main USING (service, object_id)
    WHERE minor.rank = 2 AND main.rank = 1 AND EXISTS (
        SELECT FROM {{ spatial.pieces("ST_Difference(minor.part, main.part)") }} AS piece WHERE {{ spatial.over_tolerance(tolerance, "piece.geom") }})
), vote AS (
    -- A tie goes to the name that the service polygon itself has.
    SELECT service, polygon, tidy(named) AS name, min(named) AS spelling,
        rank() OVER (PARTITION BY service, polygon ORDER BY count(*) DESC, bool_or(tidy(named) = tidy(label)) DESC) AS standing
    FROM under WHERE rank = 1 AND named IS NOT NULL GROUP BY service, polygon, tidy(named)
), winner AS (
    SELECT service, polygon, min(name) AS name, min(spelling) AS spelling FROM vote WHERE standing = 1
    GROUP BY service, polygon HAVING count(*) = 1
)
SELECT object_id, field, named AS value, service AS detail, 'split' AS reason, service AS other_layer, ARRAY[polygon, main_polygon] AS others,
    NULL AS suggestion, part AS shape, ST_PointOnSurface(part) AS place,
    format('%s lies under both %s and %s in %s. Split the zone, or move the boundary between them.', {{ IT }}, main_label, label, kind) AS message
FROM split
UNION ALL
SELECT object_id, field, named, service, 'provider', service, ARRAY[polygon], spelling, NULL, NULL,
    format('%s of %s is %s, but most zones under %s have %s. Correct the name.', field, {{ IT }}, quoted(named), label, quoted(spelling))
FROM under JOIN winner USING (service, polygon)
WHERE rank = 1 AND tidy(named) <> winner.name AND (service, object_id) NOT IN (SELECT service, object_id FROM split)
