-- Take a point's missing value from its road
-- A ZIP code that was cut short must be the road's with a digit gone.
{% set points = layers.ssap %}
SELECT {{ fixing.of_finding() }}, jsonb_build_object(f.field, theirs) AS new,
    format('The side of %s whose range includes this address has %s.', s.legacy, theirs) AS evidence
FROM open_finding AS f JOIN {{ table("link") }} AS l USING (object_id) JOIN {{ table("side") }} AS s ON (s.object_id, s.side) = (l.road, l.side),
LATERAL (SELECT CASE f.field WHEN {{ points.name("postal_code") }} THEN s.postal_code WHEN {{ points.name("community") }} THEN s.community END) AS road (theirs)
WHERE f.layer = 'ssap' AND l.distance < 150 AND theirs IS NOT NULL AND (f.check_id IN ('value-required', 'community-missing')
    OR f.check_id = 'value-format' AND length(f.value) = 4 AND strpos(theirs, f.value) > 0)
