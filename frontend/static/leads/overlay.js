// Draws the sources' parcels and buildings on a map, and with `withPins` the open leads too.
import { pin, textElement } from "../maps/map.js";
import { getJson } from "../maps/search.js";
import { boxText } from "../maps/views.js";

const STYLES = {
  parcels: { color: "#8a6d3b", weight: 1, opacity: 0.6, fill: false },
  buildings: { color: "#5c6670", weight: 1, fillOpacity: 0.2 },
};

function leadPin({ at, title, message, link }) {
  const popup = document.createElement("div");
  popup.append(textElement("strong", title), textElement("p", message));
  if (link) popup.append(Object.assign(textElement("a", link.label), { href: link.url }));
  return pin(at, { kind: "note", title: `Lead: ${title}` }).bindPopup(popup, { autoPan: false });
}

export function addLeads(map, address, { withPins = true } = {}) {
  const group = L.layerGroup().addTo(map);
  const label = textElement("label", withPins ? "Leads, parcels and buildings" : "Parcels and buildings", "choice");
  const toggle = Object.assign(document.createElement("input"), { type: "checkbox", checked: true });
  toggle.addEventListener("change", () => (toggle.checked ? group.addTo(map) : group.remove()));
  label.prepend(toggle);
  map.getContainer().querySelector(".map-layers").append(label);
  let request = null;

  async function draw() {
    request?.abort();
    request = new AbortController();
    const query = { view: boxText(map.getBounds()), zoom: Math.floor(map.getZoom()) };
    const found = await getJson(address, query, request.signal).catch(() => null);
    if (!found) return;
    group.clearLayers();
    for (const [kind, style] of Object.entries(STYLES)) {
      L.geoJSON(found[kind], { interactive: false, style: { ...style, className: `source-${kind}` } }).addTo(group).bringToBack();
    }
    if (withPins) for (const lead of found.leads) leadPin(lead).addTo(group);
  }

  map.on("moveend", draw);
  draw();
}
