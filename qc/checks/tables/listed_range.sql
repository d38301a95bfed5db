-- The distinct ranges of the roads or of the MSAG, by legacy street name, filed under their blocks of numbers.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT *, {{ address.blocks("s") }} AS block FROM (
    SELECT legacy, prefix, community, esn, state, low, high, odd, even, min(object_id) AS object_id,
        {% if layer.key == "rcl" %}{{ dates.counts("period", request.day.isoformat()) }}{% else %}true{% endif %} AS in_force
    {% if layer.key == "rcl" %}FROM {{ table("side") }} WHERE addressed
    {% else %}FROM (
        -- A record with no range stands for the whole street.
        SELECT object_id, legacy, prefix, community, esn, state, odd, even,
            CASE WHEN high IS NULL THEN 0 ELSE low END AS low, coalesce(high, 999999999) AS high
        FROM {{ table("record", "msag") }}) AS record
    {% endif %}
    GROUP BY legacy, prefix, community, esn, state, low, high, odd, even, in_force
) AS s;
