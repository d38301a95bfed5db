-- The records of the release's Geo-MSAG, or those that differ from the previous release's.
SELECT {% if changes %}change, {% endif %}low, high, parity, street, community, state, esn, a.name
FROM (
    {% if changes %}
    SELECT 'removed' AS change, * FROM (TABLE msag_before EXCEPT TABLE msag_after) AS gone
    UNION ALL
    SELECT 'added', * FROM (TABLE msag_after EXCEPT TABLE msag_before) AS come
    {% else %}TABLE msag_after{% endif %}
) AS record
JOIN tenancy_agency AS a ON a.id = record.agency_id
WHERE {{ agency is none }} OR a.id = {{ agency }}
ORDER BY a.name, community, street, low, parity{% if changes %}, change DESC{% endif %}
