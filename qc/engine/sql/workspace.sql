-- The run's schema, with the functions and tables that every step may use.
CREATE SCHEMA {{ schema|identifier }};

-- Compared text, as qc/checks/macros/text.sql defines it.
{% for name, type, body in (
    ("spaced", "text", text.spaced("$1")), ("trimmed", "text", text.trimmed("$1")), ("is_plain", "boolean", text.is_plain("$1")),
    ("whole", "integer", text.whole("$1"))) %}
CREATE FUNCTION {{ name|identifier }}(text) RETURNS {{ type|sql }} LANGUAGE sql IMMUTABLE AS $$ SELECT {{ body }} $$;
{% endfor %}

-- Not in SQL, which would work out a joined name once for each time that the definition mentions it.
{% for name, body in (("tidy", text.tidy("value")), ("tidy_as_sent", text.tidy("value", as_sent=true))) %}
CREATE FUNCTION {{ name|identifier }}(value text) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$ BEGIN RETURN {{ body }}; END $$;
{% endfor %}

-- A street type or directional as USPS abbreviates it. Any other word stays as it is.
CREATE FUNCTION abbreviated(word text) RETURNS text LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
    RETURN coalesce({{ ABBREVIATIONS|json }}::jsonb ->> upper(btrim(word)), word);
END
$$;

-- Whether the words are several listed values in a row.
CREATE FUNCTION is_combination(words text, listed jsonb) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    WITH RECURSIVE split (parts) AS (SELECT string_to_array(left(words, 300), ' ')), reached (n) AS (
        SELECT 0
        UNION
        SELECT upto FROM reached, split, generate_series(n + 1, cardinality(parts)) AS upto
        WHERE listed ? array_to_string(parts[n + 1:upto], ' ')
    )
    SELECT EXISTS (SELECT FROM reached, split WHERE n = cardinality(parts))
$$;

-- The listed value that a word abbreviates or spells out.
CREATE FUNCTION listed_form(word text, listed jsonb) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(listed ->> rtrim(word, '.'), listed ->> {{ fixed("abbreviated") }}(word),
        listed ->> ({{ EXPANSIONS|json }}::jsonb ->> rtrim(word, '.')), listed ->> regexp_replace(word, ' COUNTY$', ''))
$$;

CREATE FUNCTION decimal_number(text) RETURNS float8 LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN $1 COLLATE "C" ~ '^ *[-+]?(?:[0-9]{1,20}\.?[0-9]{0,30}|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,2})? *$'
        THEN $1::float8 END
$$;

-- An ISO 8601 date in UTC, or NULL where the text is no real date.
CREATE FUNCTION moment(value text) RETURNS timestamp LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
    IF value !~ '^ *[0-9]{4}-?[0-9]{2}-?[0-9]{2}(?:[T ][0-9:.]+ ?(?:Z|[-+][0-9:]+)?)? *$' THEN
        RETURN NULL;
    END IF;
    RETURN value::timestamptz AT TIME ZONE 'UTC';
EXCEPTION WHEN data_exception THEN
    RETURN NULL;
END
$$;

-- A value as a message quotes it.
CREATE FUNCTION quoted(text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT '"' || translate(left($1, 80), chr(1) || chr(2), '??') || CASE WHEN length($1) > 80 THEN '..."' ELSE '"' END
$$;

CREATE FUNCTION feet(metres float8) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT to_char(metres / 0.3048, CASE WHEN metres < 0.03 THEN 'FM0.00' WHEN metres < 3 THEN 'FM990.0' ELSE 'FM999,999,999,990' END) || ' ft'
$$;

-- A shape in the metric projection, or NULL where its coordinates cannot be put there and back.
CREATE FUNCTION projected(shape geometry, target integer, metre float8) RETURNS geometry
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
BEGIN
    shape := ST_CurveToLine(shape, 0.005 * metre, 1, 1);
    -- A long edge is straight only in its own coordinate system. Without more vertices it would part from a
    -- neighbor's edge that has some, and open a gap that is not in the data.
    IF ST_Dimension(shape) = 2 AND ST_Perimeter(shape) < 2e7 * metre THEN
        shape := ST_Segmentize(shape, 250 * metre);
    END IF;
    shape := ST_Transform(shape, target);
    IF ST_Length(shape) + ST_Perimeter(shape) + abs(ST_XMax(ST_Transform(shape, 4326))) < 'Infinity' THEN
        RETURN shape;
    END IF;
    RETURN NULL;
EXCEPTION WHEN internal_error OR data_exception THEN
    RETURN NULL;
END
$$;

CREATE UNLOGGED TABLE secret (key bytea);

-- One row for each layer as it was loaded. `metre` is about a meter in the layer's own units.
CREATE UNLOGGED TABLE loaded (
    layer text, srid integer, metre float8, centre geometry, features bigint, placeholders bigint, codes jsonb
);

-- What the checks report. Geometry is in the metric projection.
CREATE UNLOGGED TABLE hit (
    check_id text, severity text, layer text, object_id bigint, field text, value text, reason text, message text,
    suggestion text, fix jsonb, other_layer text, others bigint[], detail text, basis text,
    place geometry, shape geometry, filed_under text
);

CREATE UNLOGGED TABLE named (
    layer text, object_id bigint, nguid text, identity text, label text, street text, codes text[], anchor geometry,
    label_as_sent text
);
