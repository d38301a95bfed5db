{#- The rest of a rule that splits roads, after its table `crossing`: the finding's `fingerprint`, others that it cures as `misfits`,
    a `reason`, and the road's `object_id` and `line` with the place `at` and its share `along`. With `place_value`, each piece takes
    the values of its own ground. -#}
{% set roads = layers.rcl %}{% set link = table_if_any("link") %}
point AS (
    {% if link %}
    SELECT c.object_id, l.side, min(number) FILTER (WHERE is_before) AS least_before, max(number) FILTER (WHERE is_before) AS most_before,
        min(number) FILTER (WHERE NOT is_before) AS least_after, max(number) FILTER (WHERE NOT is_before) AS most_after
    FROM crossing AS c JOIN {{ link }} AS l ON l.road = c.object_id, LATERAL (SELECT l.along < c.along * l.length) AS placed (is_before)
    WHERE l.geom IS NOT NULL GROUP BY c.object_id, l.side
    {% else %}SELECT 0::bigint AS object_id, '' AS side, 0 AS least_before, 0 AS most_before, 0 AS least_after, 0 AS most_after WHERE false{% endif %}
), broken AS (
    -- `last` is the last number of the first piece, and `step` leads from it to the first of the second.
    SELECT s.object_id, s.side, s.addressed, step, CASE WHEN step > 0
            THEN least(greatest(by_length, most_before, s.from_number), least_after - step, s.to_number - step)
            ELSE greatest(least(by_length, least_before, s.from_number), most_after - step, s.to_number - step) END AS last,
        NOT s.addressed OR s.low > 0 AND s.high - s.low >= abs(step)
            AND coalesce(CASE WHEN step > 0 THEN most_before < least_after ELSE least_before > most_after END, true) AS is_clear
    FROM crossing AS c JOIN {{ table("side") }} AS s USING (object_id) LEFT JOIN point USING (object_id, side),
    LATERAL (SELECT CASE WHEN s.odd AND s.even THEN 1 ELSE 2 END * CASE WHEN s.from_number <= s.to_number THEN 1 ELSE -1 END) AS stepped (step),
    LATERAL (SELECT s.from_number + floor((s.to_number - s.from_number) / step * c.along)::integer * step) AS shared (by_length)
), piece AS (
    SELECT c.*, is_new, ST_LineSubstring(line, CASE WHEN is_new THEN along ELSE 0 END, CASE WHEN is_new THEN 1 ELSE along END) AS geom
    FROM crossing AS c, (VALUES (false), (true)) AS halves (is_new)
    -- A piece that would be too short to be a segment shows a near miss, which no split repairs.
    WHERE least(along, 1 - along) * ST_Length(line) >= {{ tolerance.short_road_ft|metres }}
        AND object_id IN (SELECT object_id FROM broken GROUP BY object_id HAVING bool_and(is_clear))
)
SELECT fingerprint AS fix, fingerprint || misfits AS cures, 'rcl' AS layer, object_id, is_new, at AS operand, CASE WHEN is_new THEN piece.geom ELSE at END AS shown,
    CASE WHEN is_new THEN 'keep_end' ELSE 'keep_start' END AS operation,
    CASE WHEN is_new THEN '' ELSE feet(ST_Length(line)) || ' long' END AS was, feet(ST_Length(piece.geom)) || ' long' AS becomes,
    coalesce((
        SELECT jsonb_object_agg(field, value) FROM (
            SELECT CASE WHEN is_new THEN {{ hits.side_field(roads, "from") }} ELSE {{ hits.side_field(roads, "to") }} END, (last + step * is_new::integer)::text
            FROM broken WHERE broken.object_id = piece.object_id AND addressed
            {% if place_value %}
            {% for key in ("esn", "municipality", "county") %}{% for side, suffix in (("Left", "_l"), ("Right", "_r")) if roads.has(key ~ suffix) %}
            {% if key != "municipality" or drawn("municipal") %}
            UNION ALL
            SELECT {{ roads.name(key ~ suffix) }}, value FROM (
                SELECT coalesce(min({{ hits.written(roads.fields[key ~ suffix], "v.value", profile) }}),
                    {{ ("UNINCORPORATED" if roads.fields[key ~ suffix].upper else "Unincorporated") if key == "municipality" else none }}) AS value
                FROM {{ table("tile") }} AS t JOIN {{ place_value }} AS v USING (outline)
                WHERE v.key = {{ key }} AND ST_Intersects(t.geom, {{ spatial.beside("piece.geom", "2", "'" ~ side ~ "'", 5) }})
            ) AS beside WHERE {{ text.compared(key, "value") }} <> {{ text.compared(key, roads.col(key ~ suffix)) }}
            {% endif %}{% endfor %}{% endfor %}
            {% for key in ("community", "postal_community", "postal_code") if link and layers.ssap.has(key) %}
            {% for side, suffix in (("Left", "_l"), ("Right", "_r")) if roads.has(key ~ suffix) %}
            UNION ALL
            SELECT {{ roads.name(key ~ suffix) }}, value FROM (
                SELECT min({{ text.trimmed(layers.ssap.col(key)) }}) AS value
                FROM {{ link }} AS l JOIN {{ table("raw", "ssap") }} AS r USING (object_id)
                WHERE l.road = piece.object_id AND l.side = {{ side }} AND (l.along >= piece.along * l.length) = is_new
                HAVING count(DISTINCT {{ text.compared(key, layers.ssap.col(key)) }}) = 1
            ) AS of_points WHERE {{ text.compared(key, "value") }} <> {{ text.compared(key, roads.col(key ~ suffix)) }}
            {% endfor %}{% endfor %}
            {% endif %}
            UNION ALL
            SELECT * FROM ({{ fixing.fresh_ids(roads, "fingerprint::text") }}) AS own WHERE is_new
        ) AS changed (field, value)), '{}') AS new,
    reason || CASE WHEN object_id IN (SELECT object_id FROM broken WHERE addressed)
        THEN ' The ranges are divided by length. Each address point stays in the range of the piece beside it.' ELSE '' END AS evidence
FROM piece JOIN {{ table("raw", "rcl") }} AS r USING (object_id)
