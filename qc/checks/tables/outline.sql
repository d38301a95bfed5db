-- The polygons that roads and points are placed in: the routing layers, those that name places, and the provisioning boundary.
{% set keys = (ROUTING_LAYERS + ("county",) + profile.place_keys + profile.split_at)|unique|select("in", layers)|map("as_key", layers)|selectattr("drawn")|map(attribute="key")|list %}
{% if not keys and not drawn("provisioning") %}{{ skip("There is no boundary layer.", ROUTING_LAYERS) }}{% endif %}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT (row_number() OVER ())::integer AS id, * FROM (
    {% for key in keys %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT {{ key }} AS layer, object_id, meaning, label, period, geom FROM {{ table("area", key) }}
    {% endfor %}
    {% if drawn("provisioning") %}{% if keys %}UNION ALL{% endif %}
    SELECT 'provisioning' AS layer, 0::bigint AS object_id, '' AS meaning, '' AS label, NULL::tsrange AS period, geom
    FROM {{ table("territory") }}
    {% endif %}
) AS polygon;
