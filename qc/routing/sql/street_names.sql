-- Every spelling of a street, to which Python adds its key.
SELECT DISTINCT written FROM (
    {% for table in ("listed_rcl", "listed_street", "telephone", "entry", "range_side") %}{% if not loop.first %}UNION ALL{% endif %}
    SELECT DISTINCT street, legacy_street FROM {{ table|identifier }}
    {% endfor %}
) AS streets, unnest(ARRAY[street, legacy_street]) AS written WHERE written <> ''
