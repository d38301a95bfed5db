-- The vertices of lines and rings at which the angle is sharp, with the angles before and after.
{% set sharp = [tolerance.spike_degrees, tolerance.kickback_degrees]|max %}
CREATE UNLOGGED TABLE {{ this }} AS
WITH line AS (
    SELECT object_id, part.path,
        -- A ring's first vertex has an angle too.
        {% if layer.spec.geometry == "polygon" %}ST_AddPoint(bare, ST_PointN(bare, 2)){% else %}bare{% endif %} AS geom
    FROM {{ table("shape", layer.key) }} AS s,
        ST_Dump({% if layer.spec.geometry == "polygon" %}ST_Boundary(s.geom){% else %}s.geom{% endif %}) AS part,
        ST_RemoveRepeatedPoints(part.geom, {{ SAME_PLACE }}) AS bare
    WHERE ST_NPoints(s.geom) > 2 AND s.fault IS NULL
        -- A line with a sharp turn is much longer than the way from end to end, unless the turn's legs are tiny.
        AND ST_Length(bare) - ST_Distance(ST_StartPoint(bare), ST_EndPoint(bare)) > {{ SAME_PLACE }}
), angle AS (
    SELECT object_id, path, turn.* FROM line, LATERAL (
        SELECT * FROM (
            SELECT n, vertex.geom, lag(vertex.geom) OVER () AS before, lead(vertex.geom) OVER () AS after
            FROM ST_DumpPoints(line.geom) WITH ORDINALITY AS vertex (path, geom, n)
        ) AS corner, LATERAL (SELECT 180 - abs(180 - degrees(ST_Angle(before, corner.geom, after))) AS degrees) AS measured
        WHERE degrees < {{ sharp }}
    ) AS turn
)
SELECT object_id, geom, degrees, ST_MakeLine(ARRAY[before, geom, after]) AS legs, lead(after) OVER line AS beyond,
    coalesce(degrees < {{ tolerance.kickback_degrees }} AND lead(n) OVER line = n + 1
        AND lead(degrees) OVER line < {{ tolerance.kickback_degrees }}, false) AS starts_kickback,
    coalesce(degrees < {{ tolerance.kickback_degrees }} AND lag(n) OVER line = n - 1
        AND lag(degrees) OVER line < {{ tolerance.kickback_degrees }}, false) AS ends_kickback
FROM angle WINDOW line AS (PARTITION BY object_id, path ORDER BY n);
