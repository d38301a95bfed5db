-- Take a value from the polygon
-- A side keeps its value where its own points have it too, and lie where it is right.
{% if held|select("in", ("esz", "municipal", "psap"))|list %}{{ skip("The polygons are held.") }}{% endif %}
{% set link = table_if_any("link") %}{% set of_points = table_if_any("misfit", "ssap") %}{% set of_roads = table_if_any("misfit", "rcl") %}
WITH misfit AS (
    SELECT '' AS layer, 0::bigint AS object_id, '' AS side, '' AS key, '' AS field, '' AS value, '' AS expected, false AS by_points WHERE false
    {% for key, misfit in (("ssap", of_points), ("rcl", of_roads)) if misfit %}
    UNION ALL
    SELECT {{ key }}, object_id, side, key, field, value, expected, by_points FROM {{ misfit }} WHERE sure
    {% endfor %}
)
SELECT {{ fixing.of_finding() }}, jsonb_build_object(f.field, expected) AS new,
    format('%s in %s.', CASE WHEN f.layer = 'ssap' THEN 'The point lies' WHEN by_points THEN format('The points on its %s side lie', lower(side))
        ELSE format('Its %s side lies', lower(side)) END, CASE key WHEN 'esn' THEN 'ESN ' ELSE '' END || expected) AS evidence
FROM misfit JOIN open_finding AS f USING (layer, object_id, field)
WHERE (f.check_id LIKE '%-boundary-attribute' OR f.check_id IN ('value-required', 'value-domain', 'value-format')) AND f.safe IS NULL
    {% if link and of_points %}AND NOT (f.layer = 'rcl' AND (object_id, side, key, coalesce(upper(trimmed(misfit.value)), '')) IN (
        SELECT l.road, l.side, v.key, v.value FROM {{ link }} AS l JOIN {{ table("naming") }} AS n USING (naming),
            LATERAL (VALUES ('esn', n.esn), ('municipality', n.municipality)) AS v (key, value)
        WHERE l.road IN (SELECT object_id FROM misfit WHERE layer = 'rcl') AND NOT l.across AND v.value IS NOT NULL
            AND NOT EXISTS (SELECT FROM {{ of_points }} AS wrong WHERE (wrong.object_id, wrong.key) = (l.object_id, v.key))))
    {% endif %}
