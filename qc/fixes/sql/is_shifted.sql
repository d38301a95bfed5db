-- Whether a layer in another datum was moved to fit the others.
SELECT EXISTS (SELECT FROM {{ table("alignment") }} WHERE layer = {{ layer }})
