-- The UTM zone around the data, in which every distance is measured. Address points have a say only when they are
-- alone, so that nothing waits for the longest load.
{% set all = layers.values()|selectattr("drawn")|map(attribute="key")|list %}
{% set keys = all|select("in", ["provisioning", "rcl"])|list or all %}
-- After: {% for key in keys %}{{ table("raw", key) }} {% endfor %}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT CASE WHEN ST_Y(centre) < 0 THEN 32700 ELSE 32600 END + least(60, floor((ST_X(centre) + 180) / 6)::integer + 1) AS srid,
    centre
FROM (
    SELECT coalesce(
        (SELECT projected(centre, 4326, metre) FROM loaded WHERE layer = ANY({{ keys }}) AND centre IS NOT NULL
         ORDER BY layer <> 'rcl', layer LIMIT 1),
        'SRID=4326;POINT(-99 30)') AS centre
) AS data;
