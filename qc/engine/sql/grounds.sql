-- For each layer and each ground: the share of the layer's features that lie on the ground, and the share of the
-- ground that lies within the layer's reach. The ground with no name is the county's own, from its data in use.
{% set a_mile = 0.0155 %}
WITH ground AS MATERIALIZED (
    {% for name, features in grounds.items() %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT {{ name }} AS name, CASE WHEN max(ST_Dimension(geom)) = 2 THEN ST_Union(ST_MakeValid(geom)) FILTER (WHERE ST_Dimension(geom) = 2)
        ELSE ST_Buffer(ST_ConvexHull(ST_Collect(geom)), {{ a_mile }}) END AS geom
    FROM ({{ features.brief|sql }}) AS f WHERE geom IS NOT NULL
    {% endfor %}
), sample AS MATERIALIZED (
    {% for key, features in layers.items() %}{% if not loop.first %}UNION ALL{% endif %}
    (SELECT {{ key }} AS layer, geom FROM ({{ features.brief|sql }}) AS f WHERE geom IS NOT NULL
     {% if key in before %}
     -- A layer that is mostly as it was is where it was.
     AND (SELECT count(old.hash) * 2 < count(*) FROM ({{ features.hashes|sql }}) AS new LEFT JOIN ({{ before[key].hashes|sql }}) AS old USING (hash))
     {% endif %}
     ORDER BY hashint8(object_id) LIMIT 1000)
    {% endfor %}
), layer AS (
    SELECT layer, ST_Collect(ST_PointOnSurface(geom)) AS places, ST_ConvexHull(ST_Collect(geom)) AS reach FROM sample GROUP BY layer
)
SELECT layer, name, ST_NumGeometries(ST_Intersection(places, ground.geom))::float8 * ST_Intersects(places, ground.geom)::integer
        / ST_NumGeometries(ST_UnaryUnion(places)),
    ST_Area(ST_Intersection(reach, ground.geom)) / ST_Area(ground.geom), places::text
FROM layer, ground WHERE EXISTS (TABLE sample) AND ST_Area(ground.geom) > 0 ORDER BY layer, name
