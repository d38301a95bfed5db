-- The NGUID and the address that each feature lays claim to.
CREATE TEMP TABLE claim AS {{ store.claims(store.keyed(store.layers(dataset, dataset.layers|reject("in", ["ali", "msag"])|list))) }};
