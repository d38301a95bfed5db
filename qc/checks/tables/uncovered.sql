-- For each layer that must cover the county, the roads and points that lie well outside its outer line. `elsewhere`
-- says that a service layer does cover the place. With a provisioning boundary, only what lies outside that is tried.
{% set kinds = ["ssap", "rcl"]|select("in", layers)|map("as_key", layers)|selectattr("drawn")|list
    or skip("There are no roads or points for it to cover.", ("rcl", "ssap")) %}
{% set keys = layers.values()|selectattr("drawn")|selectattr("spec.covers")|map(attribute="key")|reject("eq", "provisioning")|list %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH filled AS MATERIALIZED (
    {% for key in keys + ["provisioning"][:drawn("provisioning")] %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT {{ key }} AS layer, coalesce(ST_Buffer(ST_Collect(ST_MakePolygon(ST_ExteriorRing(ST_Simplify(part.geom, 1, true)))),
        {{ tolerance.edge_road_ft|metres }}, 'quad_segs=2'), ST_SetSRID('POLYGON EMPTY'::geometry, (SELECT srid FROM {{ table("projection") }}))) AS geom
    FROM {{ table("cover", key) }} AS c, ST_Dump(c.geom) AS part
    {% endfor %}
), place AS MATERIALIZED (
    {% for kind in kinds %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT {{ kind.key }} AS kind, object_id, place AS geom
    FROM (
        SELECT object_id, geom FROM {{ table("shape", kind.key) }}
        {% if kind.key == "ssap" and drawn("provisioning") %}
        -- Nearly all points are already known to be inside.
        WHERE object_id IN (
            SELECT id FROM {{ table("setting", "ssap") }} JOIN {{ table("surrounding", "ssap") }} USING (setting)
            WHERE outside OR NOT EXISTS (TABLE {{ table("territory") }}))
        {% endif %} {{ PLANNED_APART }}
    ) AS s, {{ spatial.anchor(kind.spec.geometry, "s.geom") }} AS place
    WHERE s.geom IS NOT NULL AND object_id NOT IN (SELECT object_id FROM {{ table("period", kind.key) }})
        {% if drawn("provisioning") %}AND NOT ST_Intersects((SELECT geom FROM filled WHERE layer = 'provisioning'), place){% endif %}
    {% endfor %}
), outside AS MATERIALIZED (
    {% for key in keys + ["provisioning"][:drawn("provisioning")] %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT {{ key }} AS layer, * FROM place WHERE NOT ST_Intersects((SELECT geom FROM filled WHERE layer = {{ key }}), geom)
    {% endfor %}
)
SELECT *, count(*) FILTER (WHERE layer <> 'provisioning') OVER (PARTITION BY kind, object_id) < {{ keys|length }} AS elsewhere,
    row_number() OVER (PARTITION BY layer ORDER BY kind DESC, hashint8(object_id)) AS place
FROM outside;
