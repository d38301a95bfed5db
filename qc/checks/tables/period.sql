-- The few features that are not simply in force from today on: those that expire, and those that take effect later.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT unnest(members) AS object_id, period FROM (
    SELECT members, {{ dates.period("effective", "expires", today) }} AS period
    FROM (
        SELECT {{ layer.col("effective") }} AS effective, {{ layer.col("expires") }} AS expires, array_agg(object_id) AS members
        FROM {{ table("raw", layer.key) }} AS r
        -- Comparing the text spares parsing every past date. An offset can move a date by a day.
        WHERE {{ layer.col("expires") }} IS NOT NULL OR ltrim({{ layer.col("effective") }}) COLLATE "C" >= ({{ today }}::date - 1)::text
        GROUP BY 1, 2
    ) AS dated {{ PLANNED_APART }} -- Each pair of dates is parsed once.
) AS periods WHERE period IS NOT NULL;
