-- Close a gap, or trim an overlap
-- A sliver may go to either polygon. Anything wider needs a reason: the zone there names the responder, or one polygon
-- holds most of its edge. Layers that share the edge have the same piece, are judged alike, and make one fix.
{% set sliver_feet, most_of_edge = 30, 0.6 %}
{% set keys = layers.values()|selectattr("drawn")|selectattr("spec.geometry", "eq", "polygon")|selectattr("key", "in", editable)|map(attribute="key")|list
    or skip("No boundaries.") %}
WITH piece AS MATERIALIZED (
    SELECT fingerprint, layer, object_id, other, geom, {{ spatial.spot("ST_Centroid(geom)") }} || round(ln(ST_Area(geom) + 1) * 5) AS spot,
        CASE check_id WHEN 'boundary-sliver' THEN reason WHEN 'boundary-gap' THEN 'gap' WHEN 'boundary-overlap' THEN 'overlap' ELSE 'outside' END AS fault
    FROM (SELECT fingerprint, check_id, reason, layer, object_id, other, ST_Transform(shape, (SELECT srid FROM {{ table("projection") }})) AS geom
          FROM open_finding WHERE check_id IN ('boundary-gap', 'boundary-overlap', 'boundary-sliver', 'boundary-outside-provisioning')
            AND message !~ '^An expiry' AND layer = ANY({{ keys }})) AS found
), fault AS MATERIALIZED (
    -- A piece was found without its hairlines, so it is grown by a little more than those.
    SELECT layer, fault, spot, array_agg(fingerprint) AS cures, array_agg(object_id) AS members, (array_agg(geom))[1] AS geom,
        ST_Buffer((array_agg(geom))[1], {{ 2 * SAME_PLACE }}, 'join=mitre') AS grown,
        ST_IsEmpty(ST_Buffer((array_agg(geom))[1], -{{ sliver_feet|metres / 2 }}, 'quad_segs=2')) AS is_thin
    FROM piece GROUP BY layer, fault, spot, CASE WHEN fault = 'overlap' THEN least(object_id, other) ELSE object_id END
), polygon AS NOT MATERIALIZED (
    {% for key in keys %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT {{ key }} AS layer, object_id, label, display_name, geom FROM {{ table("area", key) }}
    {% endfor %}
), neighbor AS MATERIALIZED (
    SELECT fault.*, p.object_id, p.label, near, ST_Area(edge) / nullif(ST_Area(ring), 0) AS share, ST_Centroid(edge) AS middle,
        {% if drawn("esz") and "esz" not in held %}EXISTS (
            SELECT FROM {{ table("area", "esz") }} AS z WHERE ST_Covers(ST_Buffer(ST_ClipByBox2D(z.geom, ST_Expand(grown, 5)), 1), fault.geom)
                AND upper(p.display_name) = upper(CASE layer WHEN 'police' THEN z.police WHEN 'fire' THEN z.fire WHEN 'ems' THEN z.ems END))
        {% else %}false{% endif %} AS is_named
    FROM fault JOIN polygon AS p USING (layer), ST_MakeValid(ST_ClipByBox2D(p.geom, ST_Expand(grown, 2))) AS near,
        ST_Difference(ST_Buffer(fault.geom, 0.5, 'join=mitre'), grown) AS ring, ST_Intersection(ring, near) AS edge
    WHERE p.geom && ST_Expand(grown, 1) AND (fault = 'gap' OR p.object_id = ANY(members))
), ranked AS (
    SELECT *, row_number() OVER (PARTITION BY cures ORDER BY is_named DESC, round(share::numeric, 1) DESC, ST_X(middle) + ST_Y(middle), object_id) AS place
    FROM neighbor
), judged AS (
    SELECT *, CASE WHEN is_named THEN format('The emergency service zone at this place names %s as its responder.', label)
        WHEN share >= {{ most_of_edge }} THEN format('%s borders %s%% of its edge.', label, round(100 * share))
        WHEN is_thin THEN format('It is nowhere more than %s ft wide.', {{ sliver_feet }}) END AS evidence
    FROM ranked WHERE place = 1
)
SELECT fault || spot AS fix, cures, layer, object_id, 'add' AS operation, geom AS shown, 'a gap beside it' AS was,
    'gains ' || {{ spatial.acres("geom") }} AS becomes, evidence,
    coalesce(ST_Difference(grown, (SELECT ST_Union(near) FROM neighbor AS n WHERE n.cures = judged.cures AND n.object_id <> judged.object_id)), grown) AS operand
FROM judged WHERE fault = 'gap' AND evidence IS NOT NULL AND share > 0
UNION ALL
SELECT keeper.fault || keeper.spot, cures, keeper.layer, loser.object_id, 'cut', keeper.geom, 'overlaps ' || keeper.label,
    'loses ' || {{ spatial.acres("keeper.geom") }}, evidence, ST_CollectionExtract(ST_Intersection(keeper.grown, keeper.near), 3)
FROM judged AS keeper JOIN ranked AS loser USING (cures)
WHERE keeper.fault = 'overlap' AND loser.place = 2 AND evidence IS NOT NULL AND loser.share > 0.01
{% if drawn("provisioning") and "provisioning" not in held %}
UNION ALL
SELECT fault || spot, cures, layer, object_id, 'cut', judged.geom, 'reaches past the provisioning boundary', 'loses ' || {{ spatial.acres("judged.geom") }},
    format('It is nowhere more than %s ft past the line.', {{ sliver_feet }}), ST_CollectionExtract(ST_Difference(grown, t.geom), 3)
FROM judged, {{ table("territory") }} AS t WHERE fault = 'outside' AND is_thin
{% endif %}
