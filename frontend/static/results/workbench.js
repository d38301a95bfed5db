// Keeps the table, the map, the panel and the address in step. The server renders the table and the panel.
import { addLeads } from "../leads/overlay.js";
import { boundsOf, createMap, textElement } from "../maps/map.js";
import { boxText } from "../maps/views.js";
import { editFeatures } from "./editor.js";
import { showMarkers } from "./markers.js";
import { mayLeaveNote, saveNotes } from "./notes.js";
import { addDiscrepancies, addSearch } from "./places.js";
import { followProgress } from "./progress.js";
import { reviewFixes } from "./review.js";
import { selectionOn } from "./selection.js";

const [form, rows, panel, workbench] = ["filters", "rows", "finding", "workbench"].map((id) => document.getElementById(id));
const { base, places, discrepancies, leads } = workbench.dataset;
const map = createMap(document.getElementById("map"));
const drawSelection = selectionOn(map);
const inView = form.elements.bbox;
const rates = document.getElementById("fix-rates");
const linkedEdit = new URLSearchParams(location.search).get("edit");
const loading = new Map();
let editor = null;
let selected = panel.querySelector("[data-id]")?.dataset.id ?? null;

const filters = () => new URLSearchParams([...new FormData(form)].filter(([, value]) => value));
const bar = () => rows.querySelector("[data-page]").dataset;
const rowOf = (id) => rows.querySelector(`[data-finding="${id}"]`);

/** Fills an element from the server. False if a later request took its place, or this one failed. */
async function fill(element, url) {
  loading.get(element)?.abort();
  const controller = new AbortController();
  loading.set(element, controller);
  element.setAttribute("aria-busy", "true");
  try {
    const response = await fetch(url, { signal: controller.signal });
    if (response.redirected) return location.reload(); // The session has ended.
    if (!response.ok) throw new Error(response.statusText);
    element.innerHTML = await response.text();
    return true;
  } catch (error) {
    if (error.name === "AbortError") return false;
    element.querySelector(".notice.bad")?.remove();
    element.prepend(textElement("p", "This could not be loaded, so it may be out of date. Try again.", "notice bad"));
    return false;
  } finally {
    if (loading.get(element) === controller) element.removeAttribute("aria-busy");
  }
}

function remember() {
  const query = filters();
  document.querySelectorAll("a[data-filtered]").forEach((link) => (link.search = query));
  if (selected) query.set("finding", selected);
  if (bar().page !== "1") query.set("page", bar().page);
  history.replaceState(null, "", query.size ? `?${query}` : base);
}

function markRow() {
  rows.querySelector("tr.selected")?.classList.remove("selected");
  rowOf(selected)?.classList.add("selected");
  rowOf(selected)?.scrollIntoView({ block: "nearest" });
}

async function loadRows(more = {}) {
  const loaded = await fill(rows, `${base}rows/?${new URLSearchParams([...filters(), ...Object.entries(more)])}`);
  if (loaded) remember();
  rowOf(selected)?.classList.add("selected");
  return loaded;
}

function drawPanel(move) {
  drawSelection(JSON.parse(panel.querySelector("script")?.textContent ?? "null"), move);
  panel.parentElement.scrollTop = 0;
}

async function select(id, move) {
  if (!mayLeaveNote(panel) || (editor && !editor.close())) return;
  selected = String(id);
  markRow();
  remember();
  if (!rowOf(id)) loadRows({ finding: id }).then(markRow);
  // While the table follows the map, moving the map would take the other rows away.
  if (await fill(panel, `${base}${id}/`)) drawPanel(move && !inView.checked);
}

function letGo() {
  if (!mayLeaveNote(panel)) return;
  loading.get(panel)?.abort();
  rowOf(selected)?.querySelector("a").focus();
  selected = null;
  panel.replaceChildren();
  drawSelection(null);
  markRow();
  remember();
}

async function step(from, by) {
  let row = by > 0 ? from.nextElementSibling : from.previousElementSibling;
  const page = Number(bar().page) + by;
  if (!row && page >= 1 && page <= Number(bar().pages) && (await loadRows({ page }))) {
    row = [...rows.querySelectorAll("[data-finding]")].at(by > 0 ? 0 : -1);
  }
  row?.querySelector("a").focus();
  if (row) await select(row.dataset.finding, true);
}

/** After a decision. Among the fixes to review, those that were decided leave the list at the end of a page. */
async function nextFix() {
  const row = rowOf(selected);
  if (row && (row.nextElementSibling || filters().get("fix") !== "undecided")) {
    const before = selected;
    await step(row, 1);
    if (selected === before) await select(selected, false);
  } else if (await loadRows({ page: bar().page })) {
    await selectFirst();
  }
}

async function selectFirst() {
  const first = rows.querySelector("[data-finding]");
  first?.querySelector("a").focus();
  if (first) await select(first.dataset.finding, true);
  else {
    letGo();
    rows.focus();
  }
}

function frameRows() {
  const box = inView.checked ? inView.value : filters().size && bar().extent;
  if (box) map.fitBounds(boundsOf(box.split(",").map(Number)), inView.checked ? { animate: false } : { padding: [40, 40], maxZoom: 17, animate: false });
}

async function filter() {
  inView.value = boxText(map.getBounds());
  reloadMarkers();
  if ((await loadRows()) && !inView.checked) frameRows();
}

/** The edits have changed. If the chosen finding has left the list, the one that took its place is chosen. */
async function showEdits() {
  reloadMarkers();
  const place = rowOf(selected)?.sectionRowIndex;
  if (!(await loadRows({ page: bar().page })) || !selected || editor?.isOpen()) return;
  const listed = [...rows.querySelectorAll("tr[data-finding]")];
  const next = rowOf(selected) ?? (place === undefined ? null : listed[Math.min(place, listed.length - 1)]);
  if (next && !panel.contains(document.activeElement)) next.querySelector("a").focus();
  if (next || place === undefined) await select(next?.dataset.finding ?? selected, Boolean(next) && next !== rowOf(selected));
  else letGo();
}

frameRows();
drawPanel(!inView.checked);
markRow();
const reloadMarkers = showMarkers(map, () => {
  const query = filters();
  query.delete("bbox");
  return `${base}markers/?${query}`;
}, (id) => select(id, false));
const progress = followProgress(rates, map, showEdits, (query) => editor?.open(query));
reviewFixes(panel, { select: (id) => select(id, true), next: nextFix, showRates: progress.show });
saveNotes(panel, () => loadRows({ page: bar().page }));
if ("editor" in workbench.dataset) editor = editFeatures(workbench, map, progress);
if (editor && linkedEdit) editor.open(linkedEdit, { goThere: true });
else if (!selected && "review" in rates.dataset) selectFirst();
addSearch(map, places);
addDiscrepancies(map, discrepancies);
if (leads) addLeads(map, leads);

map.on("moveend", () => {
  inView.value = boxText(map.getBounds());
  if (inView.checked) loadRows();
});

let typing = null;
form.addEventListener("input", ({ target }) => {
  clearTimeout(typing);
  typing = setTimeout(filter, target.type === "search" ? 300 : 0);
});
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-remove]")) return;
  target.closest(".chip").remove();
  filter();
});

workbench.addEventListener("click", (event) => {
  const { target } = event;
  if (event.ctrlKey || event.metaKey || target.matches("input, [data-open-row]")) return;
  const [finding, turn] = [target.closest("[data-finding]"), target.closest("[data-to-page]")];
  if (finding || turn) event.preventDefault();
  if (finding) {
    finding.querySelector("a")?.focus({ preventScroll: true });
    select(finding.dataset.finding, true);
  }
  if (turn) loadRows({ page: turn.dataset.toPage }).then(() => rows.querySelector("[data-finding] a")?.focus());
  if (target.matches("[data-close]")) letGo();
});
rows.addEventListener("change", () => {
  const chosen = [...rows.querySelectorAll("input:checked")].map((box) => box.value).join(",");
  rows.querySelectorAll("[data-needs-chosen]").forEach((button) => (button.disabled = !chosen));
  const [label, actions] = ["#listed", "[data-listed]"].map((name) => rows.querySelector(name));
  label.textContent = chosen ? "For those checked" : label.dataset.all;
  actions.dataset.chosen = chosen;
  for (const link of actions.querySelectorAll("a")) link.search = chosen ? `chosen=${chosen}` : actions.dataset.listed;
});
workbench.addEventListener("keydown", (event) => {
  const [row, by] = [event.target.closest("tr[data-finding]"), { ArrowDown: 1, ArrowUp: -1 }[event.key]];
  if (row && by) {
    event.preventDefault();
    step(row, by);
  }
  if (event.key === "Escape" && editor?.isOpen()) editor.close();
  else if (event.key === "Escape" && selected) letGo();
});
