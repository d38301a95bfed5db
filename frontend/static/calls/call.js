import { createMap, pin } from "../maps/map.js";
import { getJson, suggest } from "../maps/search.js";

const form = document.getElementById("call");
const map = createMap(document.getElementById("map"));

function test(text) {
  form.elements.q.value = text;
  form.submit();
}

if (form.dataset.at) {
  const at = form.dataset.at.split(",").map(Number);
  map.setView(at, 17, { animate: false });
  pin(at).addTo(map);
}
map.on("click", ({ latlng }) => test(`${latlng.lat.toFixed(6)}, ${latlng.wrap().lng.toFixed(6)}`));
// Enter tests what was typed, mistakes and all. Only a click takes a suggestion.
suggest(form.elements.q, document.getElementById("choices"), (q, signal) => getJson(form.dataset.search, { q }, signal), (place) => {
  test(["address", "range"].includes(place.kind) ? place.label : `${place.latitude.toFixed(6)}, ${place.longitude.toFixed(6)}`);
}, { enterPicks: false });
