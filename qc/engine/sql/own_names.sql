-- Has a layer's messages use the county's own field names. Quoted values stay, and so does a name that is also a plain
-- word, such as County, unless it is the finding's own field. In a layer of several sources, each names its source too.
{% for part in layer.parts or [layer] %}
{% set is_its %}layer = {{ layer.key }}{% if layer.parts %}
    AND coalesce(object_id, 0) % {{ ADDED_FROM }} / {{ ID_STEP }} * {{ ID_STEP }} = {{ part.found.id_offset }}{% endif %}{% endset %}
{% if part.own_names %}
UPDATE hit SET message = renamed.message
FROM (
    SELECT field, said.message AS said, (
        SELECT string_agg(CASE WHEN word[1] = field OR word[1] ~ '_|[a-z][A-Z]'
            THEN coalesce({{ part.own_names|json }}::jsonb ->> word[1], word[1]) ELSE word[1] END, '' ORDER BY place)
        FROM regexp_matches(said.message, '"[^"]*"|\w+|[^\w"]+|"', 'g') WITH ORDINALITY AS found (word, place)) AS message
    FROM (SELECT DISTINCT field, message FROM hit WHERE {{ is_its }} AND message ~ {{ part.own_names|map("pattern")|join("|") }}) AS said
) AS renamed
WHERE {{ is_its }} AND (hit.field, hit.message) = (renamed.field, renamed.said);
{% endif %}
{% if layer.parts %}
UPDATE hit SET message = format('%s It is in %s.', message, {{ part.found.source_name }}) WHERE {{ is_its }} AND object_id IS NOT NULL;
{% endif %}
{% endfor %}
