-- Every value of a layer that breaks its field's rule: one row for each feature, field and check.
-- Most fields hold few distinct values, so one pass collects those and the rules see each only once.
{% set fields = layer.fields.values()|list or skip(layer.spec.label ~ " has no fields to check.") %}
{% set raw = table("raw", layer.key) %}
{% set own = fields|selectattr("key", "in", ["nguid", "full_address", "longitude", "latitude"])|list %}
{% set grouped = layer.shared_keys if layer.is_grouped else [] %}
{% set others = fields|reject("in", own)|map(attribute="key")|reject("in", grouped)|list %}
{% set forms = {
    "esn": "^[0-9]{%d,5}$"|format(profile.esn_min_digits),
    "zip": "^[0-9]{5}$",
    "zip4": "^[0-9]{4}$",
    "domain": "(?i)^([a-z0-9]([a-z0-9-]*[a-z0-9])?\\.)+[a-z][a-z0-9-]+$",
    "uri": "(?i)^((sips?|mailto):([^ @]+@)?[a-z0-9[][^ @]*|tel:[-+0-9().]+(;[^ ]+)?|urn:[a-z0-9-]+:[^ ]+|[a-z][a-z0-9+.-]*://[^ /]+[^ ]*)$",
    "dial": "^[+(]?[0-9*#][-0-9*#(). ]*$",
    "fdid": "(?i)^[a-z0-9]{5}$",
    "urn": "(?i)^urn:[a-z0-9][a-z0-9-]*:[^ ]+$",
} %}

CREATE UNLOGGED TABLE {{ fixed("judged_" ~ layer.key) }} AS
WITH rule (key, name, type, width, required, upper, cased, listed, combinable, minimum, maximum, format, form, codes) AS (VALUES
    {% for field in fields %}{% set domain = profile.domains.get(field.domain) %}
    ({{ field.key }}, {{ field.name }}, {{ field.type }}, {{ field.width if field.type == "text" else none }}::integer,
     {{ "no" if (field.populated or layer.follows(field.key)) and field.required == "yes" else field.required }}, {{ field.upper }},
     {{ "listed" if domain and profile.listed_case else "mixed" if field.key.removesuffix("_l").removesuffix("_r") in profile.mixed_case else "" }},
     {{ domain|listing|json if domain else none }}::jsonb, {{ domain is not none and domain.combinable }},
     {{ field.minimum }}::float8, {{ field.maximum }}::float8, {{ field.format }}::text, {{ forms.get(field.format) }}::text,
     {{ layer.found.fields[field.key].codes or none }}::text[])
    {%- if not loop.last %},{% endif %}
    {% endfor %}
), candidate (key, value, object_id) AS (
    SELECT NULL::text, NULL::text, NULL::bigint WHERE false
    -- The fields that are mostly empty or alike are first reduced to their distinct rows.
    {% set varied = others|select("in", ("number", "updated", "effective", "from_l", "to_l", "from_r", "to_r"))|list %}
    {% for keys in (varied, others|reject("in", varied)|list, grouped) if keys %}
    UNION ALL
    SELECT CASE {% for key in keys %}WHEN GROUPING({{ layer.col(key) }}) = 0 THEN {{ key }} {% endfor %}END,
        coalesce({{ layer.cols(keys) }}), NULL
    FROM (SELECT {% if keys != varied %}DISTINCT{% endif %} {{ layer.cols(keys) }}
          FROM {{ table("alike", layer.key) if keys == grouped else raw }} AS r) AS r
    GROUP BY GROUPING SETS ({{ layer.cols(keys) }})
    {% endfor %}
    {% if own %}
    -- These differ on every feature, so a quick test passes over the ones that are plainly right.
    {% macro doubtful(field) %}{% set value = layer.col(field.key) -%}
        coalesce({% if field.type == "text" -%}
            NOT is_plain({{ value }}) OR octet_length({{ value }}) > {{ field.width or 100000 }}
            {% if field.upper %}OR {{ value }} <> upper({{ value }} COLLATE "C"){% endif %}
        {%- elif layer.found.fields[field.key].type == "real" and layer.found.fields[field.key].matched_by != "mapping" -%}
            {{ value }}::float8 NOT BETWEEN {{ field.minimum or -180 }} AND {{ field.maximum or 180 }}
        {%- else %}{{ value }} IS NOT NULL{% endif %}, {{ field.required == "yes" }})
    {%- endmacro %}
    UNION ALL
    SELECT v.key, v.value, r.object_id FROM {{ raw }} AS r, LATERAL (
        {% for field in own %}{% if not loop.first %}UNION ALL {% endif %}
        SELECT {{ field.key }}, {{ layer.col(field.key) }} WHERE {{ doubtful(field) }}
        {% endfor %}) AS v (key, value)
    WHERE {% for field in own %}{% if not loop.first %} OR {% endif %}{{ doubtful(field) }}{% endfor %}
    {% endif %}
), cleaned AS (
    SELECT *, trimmed(value) AS clean, coalesce(value ~ {{ TYPED_NULL }}, false) AS typed_null
    FROM candidate JOIN rule USING (key) {{ PLANNED_APART }}
), parsed AS (
    SELECT *, listed ->> upper(clean) AS spelling,
        CASE WHEN type IN ('integer', 'real') THEN decimal_number(clean) END AS amount
    FROM cleaned {{ PLANNED_APART }}
), judged AS (
    SELECT *,
        CASE WHEN clean IS NULL OR required = 'empty' OR spelling IS NOT NULL THEN NULL
            WHEN type IN ('integer', 'real') AND amount IS NULL THEN 'number'
            WHEN type = 'integer' AND (amount <> floor(amount) OR abs(amount) > 2147483647) THEN 'whole-number'
            WHEN (type = 'date' OR format = 'date') AND moment(clean) IS NULL THEN 'date'
            WHEN clean !~ form THEN format
            WHEN combinable AND is_combination(upper(clean), listed) AND length(clean) <= coalesce(width, 1000) THEN NULL
            WHEN listed IS NOT NULL THEN 'list'
            WHEN length(clean) > width THEN 'width'
            WHEN (amount < minimum OR amount > maximum) AND NOT (amount = 0 AND required <> 'yes') THEN 'range'
            WHEN clean <> ALL(codes) AND NOT (clean = '0' AND required <> 'yes') THEN 'code'
        END AS wrong,
        CASE WHEN upper THEN upper(clean) WHEN cased = 'listed' THEN coalesce(spelling, clean) ELSE clean END AS tidied,
        -- A short word, such as US or MLK, may well be all capitals.
        cased = 'mixed' AND NOT upper AND clean ~ '[[:alpha:]]{4}' AND clean IN (upper(clean), lower(clean)) AS one_case
    FROM parsed {{ PLANNED_APART }}
)
SELECT key, value, object_id, name, fault.check_id, fault.reason,
    better,
    -- Only a person knows that DEWITT is DeWitt. A short ZIP code may have lost its first digit or its last,
    -- and a reserved field may hold the only copy of something.
    fault.reason <> 'mixed' AND wrong IS DISTINCT FROM 'zip' AND CASE WHEN clean IS NULL THEN required <> 'yes' ELSE better IS NOT NULL END AS safe
FROM judged,
LATERAL (SELECT CASE
    WHEN required = 'empty' THEN NULL
    WHEN wrong IS NULL THEN tidied
    WHEN wrong = 'esn' THEN lpad(substring(clean FROM '^0*([0-9]{1,5})(?:\.0+)?$'), greatest({{ profile.esn_min_digits }}, length(substring(clean FROM '^0*([0-9]{1,5})(?:\.0+)?$'))), '0')
    -- Four digits have lost a leading zero only in a place whose ZIP codes begin with one.
    WHEN wrong = 'zip' AND (clean ~ '^[0-9]{5}' OR (
        SELECT bool_or(code ~ '^0[0-9]{4}') OR NOT bool_or(code ~ '^[0-9]{5}')
        FROM (
            SELECT coalesce({{ layer.cols(fields|selectattr("format", "eq", "zip")|map(attribute="key")|list) }}) AS code FROM {{ raw }} AS r LIMIT 5000
        ) AS sample
    )) THEN lpad(substring(clean FROM '^([0-9]{4,5})(?:\.0+|-[0-9]{4})?$'), 5, '0')
    WHEN wrong = 'fdid' THEN lpad(substring(clean FROM '^[0-9]{1,4}$'), 5, '0')
    WHEN wrong = 'list' THEN (SELECT CASE WHEN upper THEN upper(word) ELSE word END
                              FROM listed_form(upper(clean), listed) AS word)
END {{ PLANNED_APART }}) AS mended (better),
LATERAL (VALUES
    ('value-required', '', clean IS NULL AND required = 'yes'),
    ('value-reserved', '', clean IS NOT NULL AND required = 'empty'),
    ('value-null', '', typed_null AND (clean IS NOT NULL OR required <> 'yes')),
    ('value-whitespace', 'blank', value IS NOT NULL AND clean IS NULL AND required <> 'yes' AND NOT typed_null),
    ('value-whitespace', 'stray', value <> clean AND required <> 'empty' AND NOT typed_null),
    ('value-format', wrong, wrong NOT IN ('list', 'range', 'code')),
    ('value-domain', wrong, wrong IN ('list', 'range', 'code')),
    ('value-case', CASE WHEN upper THEN '' ELSE cased END, wrong IS NULL AND required <> 'empty' AND (clean <> tidied OR one_case))
) AS fault (check_id, reason, applies)
WHERE applies AND (wrong IS NOT NULL OR clean IS NULL OR value <> tidied OR one_case OR required = 'empty');

{% set judged = fixed("judged_" ~ layer.key) %}
CREATE UNLOGGED TABLE {{ this }} AS
SELECT object_id, key, name, value, check_id, reason, better, safe FROM {{ judged }} WHERE object_id IS NOT NULL
{% for keys in (others, grouped) if keys %}
UNION ALL
SELECT {% if keys == grouped %}unnest(r.features){% else %}r.features{% endif %}, key, name, j.value, check_id, reason, better, safe
FROM (
    SELECT {% if keys == grouped %}r.members{% else %}r.object_id{% endif %} AS features, unnest(array_remove(ARRAY[
        {% for key in keys %}
        CASE WHEN (SELECT EXISTS (SELECT FROM {{ judged }} WHERE key = {{ key }}))
            THEN {{ key }} || coalesce('=' || {{ layer.col(key) }}, '') END{% if not loop.last %},{% endif %}
        {% endfor %}], NULL)) AS pair
    FROM {{ table("alike", layer.key) if keys == grouped else raw }} AS r
    WHERE EXISTS (SELECT FROM {{ judged }} WHERE object_id IS NULL AND key = ANY({{ keys }}))
) AS r
JOIN {{ judged }} AS j ON r.pair = j.key || coalesce('=' || j.value, '') AND j.object_id IS NULL
{% endfor %};

{% if layer.key == "rcl" and layer.drawn and drawn("provisioning") %}
-- A side that faces out of the provisioning boundary is the neighbor's to fill in.
DELETE FROM {{ this }} AS f USING {{ table("side_setting") }} AS s
WHERE s.outside AND s.object_id = f.object_id AND right(f.key, 2) = '_' || lower(left(s.side, 1))
    AND (f.check_id IN ('value-required', 'value-domain') OR f.reason = 'esn');
{% endif %}
