-- Each road's two sides.
{{ need("rcl") }}
{% set roads = layers.rcl %}
{% set keys = (("esn", "state", "community", "municipality", "postal_code") + profile.place_keys)|unique|list %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH place AS MATERIALIZED (
    {% for side, suffix in (("Left", "_l"), ("Right", "_r")) %}{% if loop.last %}UNION ALL{% endif %}
    SELECT shared_id, {{ side }} AS side{% for key in keys %}, {{ text.compared(key, roads.col(key ~ suffix)) }} AS {{ key|identifier }}{% endfor %}
    FROM {{ table("alike", "rcl") }} AS r
    {% endfor %}
)
SELECT r.object_id, side.*, {% for key in keys %}place.{{ key|identifier }}, {% endfor %}road.street, road.legacy, road.period
FROM {{ table("raw", "rcl") }} AS r JOIN {{ table("road") }} AS road USING (object_id)
CROSS JOIN LATERAL {{ address.sides(roads.col, profile.exception_codes, ["prefix"]) }} AS side
JOIN place ON (place.shared_id, place.side) = (r.shared_id, side.side);
CREATE INDEX ON {{ this }} (object_id);
