/*
title = "Address disagrees with its road"
severity = "other"
layers = ["ssap"]
yields_to = ["address-boundary-attribute", "full-name-mismatch", "value-domain", "value-format", "address-wrong-block"]
one_row = "street"
finds = """The road side that holds the point's number has another ESN, community, municipality, postal code or full street name.
Where the standard asks, the state and the postal, unincorporated and neighborhood communities are compared too.
A value that has a finding of its own, on the point or on the road, is not reported again."""
matters = "The same address validates differently against the point and against the road."
fix = "Decide which is right and correct the other."
exception = "A house set so far back that it lies in another zone or city than its road."
*/
{% set roads = layers.rcl %}
{% set keys = [] %}
{% for key in ["esn", "community", "municipality", "postal_code", "full_name"] + profile.place_keys|list
    if not (layer.derived(key, "polygons") and roads.derived(key ~ "_l", "polygons")) %}{% set _ = keys.append(key) %}{% endfor %}
{% set misfit = table_if_any("misfit", "rcl") %}
WITH pair AS (
    -- Nothing ties a point with no shape to a street of the same name in another community.
    SELECT naming, road, side, array_agg(object_id) AS members FROM {{ table("link") }}
    WHERE road IS NOT NULL AND together AND (local OR geom IS NOT NULL) GROUP BY naming, road, side
), differing AS (
    SELECT pair.members, pair.road, pair.side, compared.*
    FROM pair JOIN {{ table("naming") }} AS n USING (naming)
    JOIN {{ table("side") }} AS s ON (s.object_id, s.side) = (pair.road, pair.side)
    JOIN {{ table("road") }} AS road ON road.object_id = pair.road,
    LATERAL (VALUES {% for key in keys %}
        ({{ key }}, {{ layer.name(key) }}, n.{{ key|identifier }}, {{ ("road" if key == "full_name" else "s")|sql }}.{{ key|identifier }}){% if not loop.last %},{% endif %}
    {% endfor %}) AS compared (key, field, own, theirs)
    WHERE (false {% for key in keys %}OR n.{{ key|identifier }} <> {{ ("road" if key == "full_name" else "s")|sql }}.{{ key|identifier }} {% endfor %})
        -- What a mapping writes for a missing municipality is not the county's word.
        AND NOT (key = 'municipality' AND own = upper({{ layer.default("municipality") }}))
        AND own <> theirs AND NOT (key = 'full_name' AND n.full_name_key = road.full_name_key)
        {% if "legacy_name" in profile.full_name_parts %}AND NOT (key = 'full_name' AND road.full_name <> road.legacy){% endif %}
)
SELECT unnest(members) AS object_id, field, own AS value, key AS reason, theirs AS suggestion, theirs AS basis,
    'rcl' AS other_layer, ARRAY[road] AS others,
    format('%s of %s is %s, but the %s side of its road has %s. Correct the point or the road.', field, {{ IT }}, quoted(own),
        lower(side), quoted(theirs)) AS message
FROM differing AS d
WHERE NOT EXISTS (SELECT FROM {{ table("faulty_value", "rcl") }} AS f
                  WHERE f.object_id = d.road AND f.key = d.key || '_' || lower(left(d.side, 1)) AND f.check_id IN ('value-domain', 'value-format'))
    {% if misfit %}
    AND NOT EXISTS (SELECT FROM {{ misfit }} AS f WHERE (f.object_id, f.side, f.key) = (d.road, d.side, d.key))
    {% endif %}
