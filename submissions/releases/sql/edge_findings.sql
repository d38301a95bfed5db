-- Stores the conflicts, worst first. In an upload, two roads drawn on top of each other are reported as that and not
-- for their ranges too. A release must still know which ranges overlap, to hold one back.
INSERT INTO releases_edgefinding (upload_id, release_id, check_id, severity, layer, agency_id, object_id, nguid,
    neighbour_id, neighbour_layer, neighbour_object_id, neighbour_nguid, message, geom, shape)
SELECT {{ upload }}::uuid, {{ release }}::bigint, c.check_id, severity, c.a_layer, c.a, c.a_object, coalesce(x.nguid, ''),
    c.b, c.b_layer, c.b_object, coalesce(y.nguid, ''),
    CASE c.check_id
        WHEN 'edge-gap' THEN format('%s and %s leave a gap of %s between them. Agree on one line, and snap both sides to it.',
            a.name, b.name, detail)
        WHEN 'edge-overlap' THEN format('%s and %s overlap by %s. Agree on one line, and snap both sides to it.',
            a.name, b.name, detail)
        WHEN 'edge-nguid-duplicate' THEN format('%s in %s has the same NGUID as %s in %s. Give each county''s its own domain.',
            x.label, a.name, y.label, b.name)
        WHEN 'edge-address-duplicate' THEN format('%s is an address in both %s and %s. Keep it in the county where it stands.',
            x.label, a.name, b.name)
        WHEN 'edge-range-overlap' THEN format('%s has the numbers %s in both %s and %s. End one range where the other begins.',
            x.label, detail, a.name, b.name)
        WHEN 'edge-road-duplicate' THEN format('%s gives a range to the %s side of %s, and so does %s. Set the outer side to 0-0.',
            a.name, detail, x.label, b.name)
        ELSE format('%s in %s ends %s ft from %s in %s. Snap both to one point on the county line.',
            x.label, a.name, detail, y.label, b.name)
    END,
    coalesce({{ r.anchor("c.shape") }}, {{ r.anchor("x.geom") }}), c.shape
FROM conflict AS c
JOIN jsonb_each_text({{ severities|json }}) AS enabled (check_id, severity) USING (check_id)
JOIN tenancy_agency AS a ON a.id = c.a
JOIN tenancy_agency AS b ON b.id = c.b
LEFT JOIN results_feature AS x ON (x.version_id, x.object_id) = (c.a_version, c.a_object)
LEFT JOIN results_feature AS y ON (y.version_id, y.object_id) = (c.b_version, c.b_object)
WHERE c.check_id <> 'edge-range-overlap' OR {{ release is not none }} OR NOT EXISTS (
    SELECT FROM conflict AS road
    WHERE road.check_id = 'edge-road-duplicate'
        AND (road.a_version, road.a_object, road.b_version, road.b_object) = (c.a_version, c.a_object, c.b_version, c.b_object))
ORDER BY array_position(ARRAY['critical', 'significant', 'other'], severity), c.check_id, a.name, b.name, x.label,
    c.a_object, c.b_object, detail;
