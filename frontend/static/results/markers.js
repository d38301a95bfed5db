// The findings in view, from submissions/results/markers.py: each one when they are few, and counts when many.
import { boundsOf, drawShape, pin } from "../maps/map.js";
import { followView } from "../maps/views.js";

const CLOSEST = 20;

/** Returns a function to call when the filters have changed. */
export function showMarkers(map, address, onSelect) {
  const group = L.layerGroup().addTo(map);

  function marker({ id, severity, label, count, critical, at, bbox }) {
    const title = count > 1 ? `${count.toLocaleString("en-US")} findings, ${critical} critical` : `${label} (${severity})`;
    const made = pin(at, { kind: severity, count, title, zIndexOffset: { critical: 200, significant: 100 }[severity] });
    made.on("add", () => (made.getElement().dataset.marker = id));
    return made.on("click", () => {
      const spread = bbox && boundsOf(bbox);
      const apart = spread && spread.getSouthWest().distanceTo(spread.getNorthEast()) > 3;
      if (apart && map.getZoom() < CLOSEST) map.fitBounds(spread, { padding: [50, 50], maxZoom: CLOSEST });
      else onSelect(id);
    });
  }

  return followView(map, address, (cells) => {
    group.clearLayers();
    for (const cell of cells) {
      if (cell.shape) group.addLayer(drawShape(cell.shape, cell.severity, { weight: 2, opacity: 0.7, interactive: false }));
      group.addLayer(marker(cell));
    }
  }, { margin: 32, block: 64 });
}
