-- The ways in which address points name their street and place, with the street's key in `street`.
CREATE UNLOGGED TABLE {{ this }} AS
SELECT n.*, street.derived AS street, named.derived AS full_name_key
FROM {{ table("sent_naming") }} AS n
LEFT JOIN {{ table("street_key", "ssap") }} AS street ON street.written = n.sent
LEFT JOIN {{ table("street_key", "ssap") }} AS named ON named.written = n.full_name;
