-- The values in one letter case that the standard wants in mixed case, which Python gives them.
SELECT DISTINCT trimmed(value) AS written FROM {{ table("faulty_value", layer.key) }} WHERE check_id = 'value-case' AND reason = 'mixed'
