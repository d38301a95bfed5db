-- Write a street type as the standard lists it
-- For the short forms of older dispatch systems. The full name and address change with it. All roads and points with one
-- short form are one decision, since a road and its points must change together. One whose other type field gives
-- the short form another meaning, such as Parkway for PK, is left alone.
{% set typed = ADDRESSED|select("in", layers)|map("as_key", layers)|selectattr("present")|list or skip("No roads or points.") %}
{% set is_short = "legacy_type" in (profile.full_name_parts or ()) %}
WITH unlisted AS MATERIALIZED (
    SELECT layer, object_id, written, word, array_agg(fingerprint ORDER BY fingerprint) AS cures
    FROM open_finding, upper(trimmed(value)) AS written, jsonb_extract_path_text({{ LOCAL_TYPES|json }}::jsonb, written) AS word
    WHERE check_id = 'value-domain' AND safe IS NULL AND word IS NOT NULL AND ({% for each in typed %}{% if not loop.first %} OR {% endif %}
        layer = {{ each.key }} AND field IN ({{ each.name("post_type") }}, {{ each.name("legacy_type") }}){% endfor %})
    GROUP BY layer, object_id, written, word
)
{% for each in typed %}{% if not loop.first %}UNION ALL{% endif %}
SELECT written AS fix, cures, layer, object_id, format('%s is commonly written for %s.', quoted(written), word) AS evidence,
    jsonb_strip_nulls('{}'::jsonb {% for key, field in each.fields.items() %}
        {%- set spelled = ("upper(word)" if field.upper else "word")|sql %}
        {%- if key in ("post_type", "legacy_type") %}
        || jsonb_build_object({{ field.name }}, CASE WHEN upper(trimmed({{ each.col(key) }})) = written
            THEN {{ "abbreviated(word)"|sql if key == "legacy_type" else spelled }} END)
        {%- elif key in ("full_name", "full_address") %}
        || jsonb_build_object({{ field.name }}, regexp_replace({{ each.col(key) }}, '(.* )' || written || '\M',
            '\1' || {{ "abbreviated(word)"|sql if is_short else spelled }}, 'i'))
        {%- endif %}{% endfor %}) AS new
FROM unlisted JOIN {{ table("raw", each.key) }} AS r USING (object_id) WHERE layer = {{ each.key }}
    {% for key in ("post_type", "legacy_type") %}
    AND coalesce(upper(trimmed({{ each.col(key) }})), written) IN (written, upper(word), upper(abbreviated(word)))
    {% endfor %}
{% endfor %}
