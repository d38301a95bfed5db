-- Puts the version in use in place of each boundary that is `held`. The columns are those of checks/tables/area.sql.
{% for key in held %}
TRUNCATE {{ table("area", key) }};
INSERT INTO {{ table("area", key) }}
SELECT area.* FROM ({{ in_use[key].sql|sql }}) AS f, jsonb_populate_record(NULL::{{ table("area", key) }}, attributes || jsonb_build_object(
    'object_id', object_id, 'label', label, 'meaning', digest,
    'period', {{ dates.period(stored("f")("effective"), stored("f")("expires"), today) }},
    'geom', ST_CollectionExtract(ST_MakeValid(ST_Transform(geom, (SELECT srid FROM {{ table("projection") }}))), 3)::text
)) AS area
WHERE NOT removed AND f.geom IS NOT NULL;
{% endfor %}
