// Ties a list to a map. Each [data-drawn] row has an item in #drawn: GeoJSON `before` and `after`, and a pin's `kind`.
import { addLeads } from "../leads/overlay.js";
import { createMap, drawShape, textElement } from "./map.js";

const map = createMap(document.getElementById("map"));
const items = JSON.parse(document.getElementById("drawn").textContent);
const rows = [...document.querySelectorAll("[data-drawn]")];
const all = L.latLngBounds([]);

function choose(row, shapes, zoom) {
  rows.forEach((each) => each.classList.toggle("selected", each === row));
  if (zoom) map.fitBounds(shapes.getBounds(), { padding: [40, 40], maxZoom: 18 });
  (zoom ? map.getContainer() : row).scrollIntoView({ block: "nearest" });
}

items.forEach(({ kind = "place", before, after }, index) => {
  const row = rows[index];
  const parts = [before && drawShape(before, "was"), after && drawShape(after, kind)].filter(Boolean);
  const shapes = L.featureGroup(parts);
  if (!row || !shapes.getBounds().isValid()) return;
  shapes.addTo(map).on("click", () => choose(row, shapes, false));
  all.extend(shapes.getBounds());
  const button = Object.assign(textElement("button", "Show on the map", "link small no-print"), { type: "button" });
  button.addEventListener("click", () => choose(row, shapes, true));
  (row.querySelector("[data-show]") ?? row).append(button);
});
if (all.isValid()) map.fitBounds(all, { padding: [30, 30], maxZoom: 17, animate: false });
const leads = document.getElementById("leads");
if (leads) addLeads(map, leads.dataset.url, { withPins: false });
if (map.getContainer().dataset.boundary) map.base.showBoundary(map.getContainer().dataset.boundary);
