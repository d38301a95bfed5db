{#- The one definition of a road side, a community and a unit, as `address.NAME`. `value` is a macro or function that
    gives the SQL for a field's text by its key, so that these serve loaded and stored features alike. -#}

{% macro locality(value, suffix="") -%}
{% for key in LOCALITY_KEYS %}{{ text.compared(key, value(key ~ suffix)) }} AS {{ key|identifier }}{% if not loop.last %}, {% endif %}{% endfor %}
{%- endmacro %}

{#- By the first of MSAG community, municipality and postal code that both have. With none, they are. -#}
{% macro same_community(a, b) -%}
{% set a, b = a|sql, b|sql -%}
coalesce({{ a }}.community = {{ b }}.community, {{ same_municipality(a, b) }}, {{ a }}.postal_code = {{ b }}.postal_code, true)
{%- endmacro %}

{% macro same_municipality(a, b) -%}
nullif({{ a|sql }}.municipality, 'UNINCORPORATED') = nullif({{ b|sql }}.municipality, 'UNINCORPORATED')
{%- endmacro %}

{#- Across a county line a name such as RURAL names no one place, and features with nothing to compare are in different ones. -#}
{% macro same_community_across(a, b) -%}
{% set a, b, nowhere = a|sql, b|sql, "^(RURAL|COUNTY|UNINCORPORATED)" -%}
coalesce({% for key in ("community", "municipality")|map("identifier") -%}
    CASE WHEN {{ a }}.{{ key }} !~ {{ nowhere }} AND {{ b }}.{{ key }} !~ {{ nowhere }} THEN {{ a }}.{{ key }} = {{ b }}.{{ key }} END,
    {% endfor %}{{ a }}.postal_code = {{ b }}.postal_code, {{ a }}.county = {{ b }}.county, false)
{%- endmacro %}

{#- Two features that count as one community's only because a community is missing, and that lie so far apart that they
    must be on two streets. `among` is their layer's table: where nothing in it has a community, none is missing. -#}
{% macro namesakes(a, b, among, tolerance) -%}
{% set a, b = a|sql, b|sql -%}
coalesce(({{ a }}.community IS NULL OR {{ b }}.community IS NULL) AND ({{ same_municipality(a, b) }}) IS NOT true
    AND EXISTS (SELECT FROM {{ among }} WHERE community IS NOT NULL)
    AND NOT ST_DWithin({{ a }}.geom, {{ b }}.geom, {{ tolerance.namesake_ft|metres }}), false)
{%- endmacro %}

{#- A road's two sides, for a lateral join, with these `keys` in their compared form. `odd` and `even` say which numbers
    from `low` to `high` a side holds. Where the parity field contradicts both ends of the range, the range decides, so
    that one wrong letter gives one finding. `codes` are the exception codes that are honored. -#}
{% macro sides(value, codes, keys) -%}
(SELECT *, held <> 'E' AS odd, held <> 'O' AS even
FROM (
    SELECT side, CASE WHEN zeroed THEN 0 ELSE {{ text.whole("sent.from") }} END AS from_number,
        CASE WHEN zeroed THEN 0 ELSE {{ text.whole("sent.to") }} END AS to_number,
        CASE WHEN zeroed THEN 'Z' ELSE {{ text.tidy("sent.parity") }} END AS parity
        {% for key in keys %}, {{ text.compared(key, "sent."|sql + key|identifier) }} AS {{ key|identifier }}{% endfor %}
    FROM (VALUES {% for side, suffix, code in (("Left", "_l", "701"), ("Right", "_r", "702")) %}
        ({{ side }}, {% if code in codes %}{{ code }} = ANY({{ exception_codes(value) }}){% else %}false{% endif %}
        {%- for key in ["from", "to", "parity"] + keys|list %}, {{ value(key ~ suffix) }}{% endfor %}){% if loop.first %},{% endif %}
    {% endfor %}) AS sent (side, zeroed, "from", "to", parity{% for key in keys %}, {{ key|identifier }}{% endfor %})
    {{ PLANNED_APART }} -- Otherwise each value is parsed again wherever it is used.
) AS parsed,
LATERAL (
    SELECT least(from_number, to_number) AS low, greatest(from_number, to_number) AS high,
        coalesce(from_number + to_number > 0, false) AS addressed,
        CASE WHEN from_number + to_number = 0 THEN 'Z'
            WHEN from_number & 1 <> to_number & 1 AND least(from_number, to_number) > 0 THEN 'B'
            WHEN greatest(from_number, to_number) & 1 = 1 THEN 'O' ELSE 'E' END AS range_parity
) AS ranged,
LATERAL (SELECT CASE WHEN parity = 'B' OR parity IN ('O', 'E') AND range_parity = 'B' THEN parity ELSE range_parity END) AS judged (held))
{%- endmacro %}

{#- A house number with its prefix and suffix, as it is written in a full address: N 12 B, but 83-122. -#}
{% macro whole_number(value) -%}
concat_ws(' ', CASE WHEN right({{ value("number_prefix") }}, 1) = '-' THEN concat({{ value("number_prefix") }}, {{ value("number") }})
    ELSE nullif(concat_ws(' ', {{ value("number_prefix") }}, {{ value("number") }}), '') END, {{ value("number_suffix") }})
{%- endmacro %}

{% macro exception_codes(value) %}regexp_split_to_array({{ value("exception_codes") }}, '[^0-9]+'){% endmacro %}

{% macro has_parity(side, number) -%}
CASE WHEN {{ number|sql }} & 1 = 1 THEN {{ side|sql }}.odd ELSE {{ side|sql }}.even END
{%- endmacro %}

{% macro holds(side, number) -%}
({{ number|sql }} BETWEEN greatest({{ side|sql }}.low, 1) AND {{ side|sql }}.high AND {{ has_parity(side, number) }})
{%- endmacro %}

{#- A side's odd numbers and its even ones, each as a plain interval from `first` to `last`, for a lateral join. -#}
{% macro lanes(side) -%}
{% set side = side|sql -%}
(SELECT is_odd, first, last
 FROM (VALUES (0), (1)) AS lanes (is_odd), LATERAL (
    SELECT greatest({{ side }}.low, 1) + (greatest({{ side }}.low, 1) + is_odd & 1) AS first, {{ side }}.high - ({{ side }}.high + is_odd & 1) AS last
 ) AS ends
 WHERE {{ has_parity(side, "is_odd") }} AND first <= last)
{%- endmacro %}

{#- Whether two sides hold a number in common. -#}
{% macro share_a_number(a, b) -%}
{% set a, b = a|sql, b|sql -%}
{% set low %}greatest({{ a }}.low, {{ b }}.low, 1){% endset %}{% set high %}least({{ a }}.high, {{ b }}.high){% endset -%}
({{ a }}.odd AND {{ b }}.odd AND ({{ low }} | 1) <= {{ high }} OR {{ a }}.even AND {{ b }}.even AND {{ low }} + ({{ low }} & 1) <= {{ high }})
{%- endmacro %}

{#- The blocks of 128 numbers that a range touches, so that numbers meet ranges in a hash join even on a street of
    thousands of segments. A very wide range is filed under -1, where every number of the street looks too. -#}
{% macro blocks(side) -%}
{% set side = side|sql -%}
generate_series(CASE WHEN {{ side }}.high - {{ side }}.low > 20000 THEN -1 ELSE {{ side }}.low >> 7 END,
                CASE WHEN {{ side }}.high - {{ side }}.low > 20000 THEN -1 ELSE {{ side }}.high >> 7 END)
{%- endmacro %}

{#- What tells the units of one house number apart: each value in upper case, after its field's own designator in lower
    case. `tidy` is the function or macro that tidies a value. -#}
{% macro subaddress(value, tidy, keys) -%}
concat({% for key in keys %}{{ " %s "|format(OWN_DESIGNATORS.get(key, key)) }} || {{ tidy(value(key)) }}, {% endfor %}'')
{%- endmacro %}

{#- The same for equivalent subaddresses: APT 4 and Apartment #4, or BLDG A in a unit and A in the building field. -#}
{% macro subaddress_key(subaddress) -%}
(SELECT coalesce(upper(regexp_replace(
    string_agg(coalesce({{ UNIT_WORDS|json }}::jsonb ->> word[1], nullif(ltrim(word[1], '0'), ''), '0'), ' ' ORDER BY place),
    {{ "\\m[a-z_]+ (?=(?:%s)\\M)"|format(DESIGNATORS|join("|")) }}, '', 'g')), '')
 FROM regexp_matches(
    regexp_replace(regexp_replace(translate(normalize(regexp_replace({{ subaddress|sql }}, '(?=[¼-¾])', ' ', 'g'), NFKC), U&'\2044', '/'),
        {{ "\\m(?:([0-9]+)(?:ST|ND|RD|TH)|(%s)) (?:FLOOR|FLR|FL)\\M"|format(FLOORS) }}, 'FL \1\2'),
        '\m(fl|FL|FLR|FLOOR) -(?=[0-9])', '\1 MINUS '),
    '[0-9]+(?:[/.][0-9]+)?|[[:alpha:]_]+', 'g') WITH ORDINALITY AS found (word, place)
 WHERE word[1] NOT IN ('NO', 'NUM', 'NUMBER'))
{%- endmacro %}
