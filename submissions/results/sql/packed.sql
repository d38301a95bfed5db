-- A SELECT's rows as one string of bytes, which is read many times faster than the rows would be.
SELECT coalesce(string_agg(
    {% for name, type in columns.items() %}
        {{ type|sql }}send({{ name|identifier }}::{{ type|sql }}) {% if not loop.last %}||{% endif %}
    {% endfor %}, ''), '')
FROM ({{ select|sql }} {{ PLANNED_APART }}) AS chosen
