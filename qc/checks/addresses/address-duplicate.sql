/*
title = "Duplicate address"
severity = "critical"
layers = ["ssap"]
codes = ["402"]
one_row = "twins"
finds = """Two points have the same number (with its prefix and suffix), street, community and subaddress, while both are in force.
Equivalent spellings count as one. A standard with its own list of fields for this, as Iowa's has, is followed. Under Georgia's, an
address in two communities is significant within one ZIP code or ESN and minor within one PSAP, and an access point that repeats its
structure's address, with the same responders, is minor."""
matters = "A call from that address has two locations, and the routing system may pick either, or reject both."
fix = "Delete the extra point, or tell the two apart by building, floor or unit."
exception = "Two buildings that really have one address, until one is given its own."
*/
{% set clash = table("address_clash") %}
{% set kinds = ("same",) + profile.duplicates_within %}
WITH worst AS MATERIALIZED (
    SELECT DISTINCT ON (object_id) * FROM {{ clash }} WHERE kind <> 'namesake' ORDER BY object_id, array_position({{ kinds }}, kind)
), access AS (
    {% if profile.access_placement and layer.has("placement") %}
    {% set outline = table_if_any("outline") %}
    WITH placed AS MATERIALIZED (
        SELECT object_id, others[1] AS other, tidy(r.placement) AS placement,
            {% if outline %}ARRAY(SELECT DISTINCT layer || meaning FROM {{ outline }} AS o
                WHERE o.layer = ANY({{ ROUTING_LAYERS|reject("eq", "municipal")|list }}) AND ST_Intersects(o.geom, p.geom) ORDER BY 1)
            {% else %}ARRAY[]::text[]{% endif %} || tidy({{ layer.col("esn") }}) AS responders
        FROM worst JOIN {{ table("raw", "ssap") }} AS r USING (object_id) JOIN {{ table("point") }} AS p USING (object_id)
        WHERE kind = 'same' AND points = 2
    )
    SELECT a.object_id FROM placed AS a JOIN placed AS b ON b.object_id = a.other
    WHERE a.placement <> b.placement AND upper({{ profile.access_placement }}) IN (a.placement, b.placement) AND a.responders = b.responders
    {% else %}SELECT 0::bigint AS object_id WHERE false{% endif %}
)
SELECT object_id, others, points::text AS basis,
    CASE WHEN is_access OR kind = 'psap' THEN 'other' WHEN kind <> 'same' THEN 'significant' END AS grade,
    CASE WHEN is_access THEN format('%s has both a structure point and an access point. If you need only one, keep the structure point.', {{ IT }})
        WHEN kind = 'same' THEN format('%s points have the address %s. Delete the extra points, or give each point a different number or unit.', points, {{ IT }})
        ELSE format('%s is also an address in %s, which is in the same %s. Check both points. If both are correct, consider renumbering one, or ask for an exception.', {{ IT }},
            coalesce('the community ' || quoted(other_community), 'another community'), CASE kind WHEN 'postal_code' THEN 'ZIP code' ELSE upper(kind) END)
    END AS message
FROM worst, LATERAL (SELECT object_id IN (TABLE access)) AS judged (is_access)
