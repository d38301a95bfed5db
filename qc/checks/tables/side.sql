-- Each road's two sides. `odd` and `even` say which numbers from `low` to `high` a side holds. Where the parity field
-- contradicts both ends of the range, the range decides, so that one wrong letter gives one finding.
{% set roads = layers.rcl %}
{{ need("rcl") }}
CREATE UNLOGGED TABLE {{ this }} AS
WITH sent AS MATERIALIZED (
    {% for side, s, code in (("Left", "_l", "701"), ("Right", "_r", "702")) %}{% if not loop.first %}UNION ALL{% endif %}
    {% set zeroed %}{% if code in profile.exception_codes %}{{ code }} = ANY({{ m.codes(roads) }}){% else %}false{% endif %}{% endset %}
    SELECT r.object_id, {{ side }} AS side, coalesce(tidy({{ roads.col("prefix" ~ s) }}), '') AS prefix,
        CASE WHEN {{ zeroed }} THEN 0 ELSE whole({{ roads.col("from" ~ s) }}) END AS from_number,
        CASE WHEN {{ zeroed }} THEN 0 ELSE whole({{ roads.col("to" ~ s) }}) END AS to_number,
        CASE WHEN {{ zeroed }} THEN 'Z' ELSE tidy({{ roads.col("parity" ~ s) }}) END AS parity,
        tidy_esn({{ roads.col("esn" ~ s) }}) AS esn, tidy({{ roads.col("community" ~ s) }}) AS community,
        tidy_municipality({{ roads.col("municipality" ~ s) }}) AS municipality,
        left(tidy({{ roads.col("postal_code" ~ s) }}), 5) AS postal_code
    FROM {{ table("raw", "rcl") }} AS r
    {% endfor %}
), ranged AS (
    SELECT *, least(from_number, to_number) AS low, greatest(from_number, to_number) AS high,
        coalesce(from_number + to_number > 0, false) AS addressed,
        CASE WHEN from_number + to_number = 0 THEN 'Z'
            WHEN from_number & 1 <> to_number & 1 AND least(from_number, to_number) > 0 THEN 'B'
            WHEN greatest(from_number, to_number) & 1 = 1 THEN 'O' ELSE 'E' END AS range_parity
    FROM sent
)
SELECT ranged.*, road.street, road.legacy, held <> 'E' AS odd, held <> 'O' AS even
FROM ranged JOIN {{ table("road") }} AS road USING (object_id),
LATERAL (SELECT CASE WHEN parity = 'B' OR parity IN ('O', 'E') AND range_parity = 'B' THEN parity ELSE range_parity END) AS p (held);
CREATE INDEX ON {{ this }} (object_id);
ANALYZE {{ this }};
