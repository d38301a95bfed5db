// Draws the selected finding: its feature, the features it conflicts with, the fault itself, and what a fix makes of it.
import { drawShape, textElement } from "../maps/map.js";

/** Marks the features that a fix changes, and says on the map what a shape alone cannot show. */
function drawChanged(changed, group) {
  const marked = L.featureGroup().addTo(group);
  const style = { className: "shape pin-done", interactive: false };
  const label = (position, text) =>
    L.tooltip({ permanent: true, direction: "top", offset: [0, -8] })
      .setLatLng(L.GeoJSON.coordsToLatLng(position))
      .setContent(textElement("span", text))
      .addTo(group);
  for (const { shape, operation } of changed) {
    const pointToLayer = (_, spot) => L.circleMarker(spot, { ...style, radius: 9, weight: 2, fillOpacity: 0.25 });
    const isLine = shape.type.includes("Line");
    L.geoJSON(shape, { pointToLayer, style: isLine ? { ...style, weight: 12, opacity: 0.3 } : undefined }).addTo(marked);
    if (operation === "reverse") {
      const positions = shape.type === "LineString" ? shape.coordinates : shape.coordinates.flat();
      label(positions[0], "Starts here now");
      label(positions.at(-1), "Will start here");
    }
  }
  return marked;
}

/** Returns a function of what frontend/results/workbench.py sends, or of nothing to clear the map. */
export function selectionOn(map) {
  const group = L.layerGroup().addTo(map);
  return (drawing, move) => {
    group.clearLayers();
    if (!drawing) return;
    const { severity, place, fault, subject, related, boundary, after, changed = [] } = drawing;
    const draw = (shape, kind, style) => drawShape(shape, kind, { interactive: false, ...style }).addTo(group);
    const outline = (shape) => ({ fill: false, weight: shape.type.includes("Polygon") ? 2 : 6, opacity: 0.75 });
    const marked = drawChanged(changed, group).getBounds();
    related.forEach((shape) => draw(shape, "note", outline(shape)));
    const own = subject && subject.type !== "Point" && draw(subject, "place", outline(subject));
    const faulty = fault && fault.type !== "Point" && draw(fault, severity, { weight: 3, fillOpacity: 0.4 });
    const fixed = after && draw(after, "done", { weight: 4, fillOpacity: 0.5 });
    if (boundary) map.base.showBoundary(boundary);
    if (!place) return fixed && move && map.fitBounds(fixed.getBounds(), { maxZoom: 18, animate: false });
    const spot = L.GeoJSON.coordsToLatLng(place.coordinates);
    L.circleMarker(spot, { radius: 16, weight: 3, className: "halo", interactive: false }).addTo(group);
    if (!move) return;
    // A whole zone would dwarf its fault, so only a road is kept in view with it.
    const view = L.latLngBounds([spot]);
    if (faulty) view.extend(faulty.getBounds());
    else if (own && subject.type.includes("Line") && !fault) view.extend(own.getBounds());
    // A moved end is judged from close up. Any other fix is seen whole.
    if (marked.isValid() && !changed.some(({ operation }) => operation.startsWith("move"))) view.extend(marked);
    map.fitBounds(view, { padding: [60, 60], maxZoom: fixed ? 21 : 18, animate: false });
  };
}
