-- Features with the same shape as another, within 1 cm, while both are in force. `twins` names the group.
{% set shape = table("shape", layer.key) %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH centre AS MATERIALIZED (
    SELECT object_id, ST_X(at) AS x, ST_Y(at) AS y
    FROM (
        SELECT object_id, {% if layer.spec.geometry == "point" %}geom{% else %}
            ST_MakePoint((ST_XMin(geom) + ST_XMax(geom)) / 2, (ST_YMin(geom) + ST_YMax(geom)) / 2){% endif %} AS at
        FROM {{ shape }} WHERE geom IS NOT NULL {{ PLANNED_APART }}
    ) AS placed
), near AS MATERIALIZED (
    -- Two places that close lie in one square meter, or both at the edge of theirs. That leaves few.
    {% set square %}(floor(x + {{ OFF_ROUND }})::bigint << 30) + floor(y + {{ OFF_ROUND }})::bigint{% endset %}
    SELECT * FROM centre WHERE {{ square }} IN (SELECT {{ square }} FROM centre GROUP BY 1 HAVING count(*) > 1)
    UNION
    SELECT * FROM centre WHERE least(abs(x + {{ OFF_ROUND }} - round(x + {{ OFF_ROUND }})), abs(y + {{ OFF_ROUND }} - round(y + {{ OFF_ROUND }}))) < {{ 2 * SAME_PLACE }}
), crowded AS (
    -- Of three grids shifted by a third of a cell, one has any two places that close in the same cell.
    {% for shift in (0, 0.333, 0.667) %}{% if not loop.first %}UNION{% endif %}
    {% set cell %}(floor(x * 25 + {{ shift }})::bigint << 30) + floor(y * 25 + {{ shift }})::bigint{% endset %}
    SELECT object_id, x, y FROM near WHERE {{ cell }} IN (SELECT {{ cell }} FROM near GROUP BY 1 HAVING count(*) > 1)
    {% endfor %}
), exact AS MATERIALIZED (
    -- Exact copies are taken together, so that a stack of thousands is not compared pair by pair.
    SELECT min(object_id) AS id, array_agg(object_id) AS members, x, y, ST_Normalize(ST_Multi(geom)) AS geom,
        ST_ClusterDBSCAN(ST_MakePoint(x, y), {{ SAME_PLACE }}, 1) OVER () AS spot
    FROM crowded JOIN {{ shape }} USING (object_id) GROUP BY x, y, 5
), grouped AS (
    {% if layer.spec.geometry == "point" %}
    SELECT unnest(members) AS object_id, spot AS twins FROM exact
    {% else %}
    SELECT unnest(a.members) AS object_id, min(b.id) AS twins
    FROM exact AS a JOIN exact AS b USING (spot)
    WHERE a.id = b.id OR abs(ST_Length(a.geom) + ST_Perimeter(a.geom) - ST_Length(b.geom) - ST_Perimeter(b.geom)) < 1
        AND ST_HausdorffDistance(a.geom, b.geom) <= {{ SAME_PLACE }}
    GROUP BY a.id, a.members
    {% endif %}
), span AS MATERIALIZED (
    SELECT twins, period, array_agg(object_id) AS members
    FROM grouped LEFT JOIN {{ table("period", layer.key) }} USING (object_id) GROUP BY twins, period
)
SELECT unnest(a.members) AS object_id, twins FROM span AS a JOIN span AS b USING (twins)
WHERE {{ dates.together("a.period", "b.period") }} GROUP BY twins, a.members HAVING sum(cardinality(b.members)) > 1;
