-- Mark a road as unnamed
-- With the standard's placeholder, on a road that has no name in any field and no numbers.
{% set roads = layers.rcl %}
{% set marks = profile.unnamed_road.items()|selectattr(0, "in", roads.fields)|list or skip("The standard has no placeholder.") %}
SELECT object_id AS fix, 'rcl' AS layer, object_id, array_agg(fingerprint) AS cures,
    jsonb_object({{ marks|map("first")|map("as_key", roads.fields)|map(attribute="name")|list }}, {{ marks|map("last")|list }}) AS new,
    {{ "It has no name and no numbers. The standard marks such a road as %s."|format(marks[0][1]) }} AS evidence
FROM open_finding AS f JOIN {{ table("raw", "rcl") }} AS r USING (object_id)
WHERE f.layer = 'rcl' AND (check_id = 'value-required' AND field = ANY({{ marks|map("first")|map("as_key", roads.fields)|map(attribute="name")|list }})
        OR check_id = 'full-name-mismatch' AND reason = 'unnamed')
    {% for key in STREET_KEYS + LEGACY_KEYS + ("full_name",) if roads.has(key) %}
    AND coalesce(tidy({{ roads.col(key) }}) = upper({{ profile.unnamed_road.get(key, "") }}), true)
    {% endfor %}
    AND object_id NOT IN (SELECT object_id FROM {{ table("side") }} WHERE addressed)
GROUP BY object_id
