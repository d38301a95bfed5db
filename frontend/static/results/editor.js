// The workbench's editor. The server renders each form, and what its edit would do. An edit is saved only as it was shown.
import { textElement } from "../maps/map.js";
import { placeOn } from "./placing.js";

const [OPENING, SAVED, REFUSED, CHANGED] = [202, 201, 400, 409];
const TYPING_MILLISECONDS = 600;
const TRIED_AT_ONCE = ["suggestion", "delete", "reverse", "merge", "add"];
const WHAT_IS_EDITED = ["layer", "object_id", "chosen", "findings"];
const WHERE_IT_IS = ["kind", "place", "line", "address", "suggested", "snap_feet"];
const OPENING_TEXT = "Opening your data for editing. The first time, that takes about as long as the check did.";

/** `progress` has `show(html)` and `reload()` of progress.js. */
export function editFeatures(workbench, map, progress) {
  const [holder, saved] = ["editor", "saved"].map((id) => document.getElementById(id));
  const url = workbench.dataset.editor;
  const headers = { "X-Requested-With": "fetch", "X-CSRFToken": document.body.dataset.csrfToken };
  const placing = placeOn(map, workbench.dataset.layers.split(","), { open, setPlace });
  let request = null, timer = null, opener = null, isSaving = false;

  const form = () => holder.querySelector("form");
  const outcome = () => holder.querySelector("[data-outcome]");
  const drawingIn = (element) => JSON.parse(element?.querySelector(":scope > script")?.textContent ?? "null");
  const typedInputs = () => [...holder.querySelectorAll('[name^="value:"], [name="new"]')].filter((input) => input.value !== input.defaultValue);
  const queryOf = (names) => new URLSearchParams([...new FormData(form())].filter(([name]) => names.includes(name)));

  function busyText(text) {
    const line = textElement("p", ` ${text}`, "muted");
    line.prepend(textElement("span", "", "spinner"));
    return line;
  }

  /** Asks until the data is open. Gives the status and the text, or null if a later request took its place. */
  async function ask(address, options, onOpening) {
    request?.abort();
    const own = (request = new AbortController());
    try {
      for (;;) {
        const response = await fetch(address, { ...options, headers, signal: own.signal });
        if (response.redirected) return location.reload(); // The session has ended.
        if (!(response.ok || [REFUSED, CHANGED].includes(response.status))) throw new Error(response.statusText);
        if (response.status !== OPENING) return { status: response.status, html: await response.text() };
        onOpening();
      }
    } catch (error) {
      const failure = textElement("p", "The portal could not be reached. Try again.", "text-bad");
      return error.name === "AbortError" ? null : { status: REFUSED, html: failure.outerHTML };
    }
  }

  function showWaiting(text) {
    const waiting = textElement("div", "", "editor");
    const cancel = Object.assign(textElement("button", "Cancel", "small quiet"), { type: "button" });
    cancel.dataset.closeEditor = "";
    waiting.append(busyText(text), cancel);
    holder.replaceChildren(waiting);
    cancel.focus();
  }

  const mayLeave = () => !isSaving && (!typedInputs().length || window.confirm("Drop the values that you typed? They are not saved."));

  async function open(query, { goThere = false, keepTyped = false } = {}) {
    if (!keepTyped && !mayLeave()) return;
    const typed = keepTyped ? typedInputs().map(({ name, value }) => [name, value]) : [];
    if (!holder.contains(document.activeElement)) opener = document.activeElement;
    clearTimeout(timer);
    saved.replaceChildren();
    if (!keepTyped) showWaiting("Opening…");
    const answer = await ask(`${url}?${query}`, {}, () => (keepTyped ? outcome().replaceChildren(busyText(OPENING_TEXT)) : showWaiting(OPENING_TEXT)));
    if (!answer) return;
    if (keepTyped && answer.status === REFUSED) return showOutcome(new DOMParser().parseFromString(answer.html, "text/html").querySelector("p").outerHTML);
    holder.innerHTML = answer.html;
    const { elements, dataset } = form() ?? { elements: {}, dataset: {} };
    for (const [name, value] of typed) if (elements[name]) elements[name].value = value;
    markInputs();
    placing.want(elements.line ? (elements.line.value ? "nothing" : "line") : elements.place ? "place" : "");
    placing.showSubject(drawingIn(form())?.subject, elements.place?.value || holder.querySelector("[data-place]")?.dataset.place, goThere);
    const first = holder.querySelector("[autofocus]") ?? holder.querySelector(".editor-body :is(input:not([type=hidden]), button), [data-save], h2");
    first?.focus();
    if (first?.type === "text") first.select();
    if (TRIED_AT_ONCE.includes(dataset.kind) && isComplete()) tryEdit();
  }

  const openListed = ({ chosen, listed }) => open(new URLSearchParams(chosen ? { chosen } : { findings: listed }));

  /** False if the person chose to stay. */
  function close() {
    if (!holder.firstChild) return true;
    if (!mayLeave()) return false;
    shut();
    return true;
  }

  function shut() {
    const hadFocus = holder.contains(document.activeElement);
    request?.abort();
    clearTimeout(timer);
    holder.replaceChildren();
    placing.want("");
    placing.showSubject(null);
    if (hadFocus) (opener?.checkVisibility() ? opener : document.getElementById("rows")).focus();
  }

  function setPlace(name, value) {
    const { elements } = form();
    elements[name].value = value;
    if (elements.snap_feet) elements.snap_feet.value = placing.snapFeet();
    changed(elements[name], 0);
  }

  function markInputs() {
    const typed = typedInputs();
    for (const input of holder.querySelectorAll('[name^="value:"]')) input.classList.toggle("changed", typed.includes(input));
    const { field, new: value } = form()?.elements ?? {};
    if (field) value.setAttribute("list", field.selectedOptions[0].dataset.list);
  }

  function isComplete() {
    const { elements, dataset } = form();
    const where = elements.place ?? elements.line;
    if (where) return Boolean(where.value);
    if (dataset.kind === "replace") return Boolean(elements.old.value || elements.new.value);
    return dataset.kind !== "values" || typedInputs().length > 0;
  }

  function changed(input, wait) {
    clearTimeout(timer);
    request?.abort();
    markInputs();
    forgetOutcome();
    const reload = () => open(queryOf([...WHAT_IS_EDITED, ...WHERE_IT_IS]), { keepTyped: true });
    if ("reloads" in input.dataset && input.value) timer = setTimeout(reload, wait);
    else if (isComplete()) timer = setTimeout(tryEdit, wait);
    else showOutcome("");
  }

  /** What is shown no longer holds, so it cannot be saved. */
  function forgetOutcome() {
    holder.querySelector("[data-seen]")?.removeAttribute("data-seen");
    outcome().setAttribute("aria-busy", "true");
    holder.querySelector("[data-save]").textContent = "Try it";
  }

  function showOutcome(html) {
    outcome().innerHTML = html;
    outcome().removeAttribute("aria-busy");
    outcome().scrollTop = 0;
    const [tried, refused] = [holder.querySelector("[data-seen]"), holder.querySelector("[data-refused]")?.dataset.refused];
    holder.querySelector("[data-save]").textContent = tried?.dataset.saveLabel ?? "Try it";
    for (const input of holder.querySelectorAll('[name^="value:"]')) input.ariaInvalid = input.name === `value:${refused}` ? "true" : null;
    placing.showTried(drawingIn(tried));
    if (holder.querySelector(".editor-body").contains(document.activeElement)) document.activeElement.scrollIntoView({ block: "nearest" });
  }

  async function tryEdit(seen = "") {
    clearTimeout(timer);
    const body = new FormData(form());
    body.set("seen", seen);
    forgetOutcome();
    if (!outcome().firstChild) outcome().replaceChildren(busyText("Trying it…"));
    isSaving = Boolean(seen);
    const answer = await ask(url, { method: "POST", body }, () => outcome().replaceChildren(busyText(OPENING_TEXT)));
    isSaving = false;
    if (answer?.status === SAVED) {
      shut();
      saved.innerHTML = answer.html;
      await progress.reload();
    } else if (answer) showOutcome(answer.html);
  }

  async function undo(notice) {
    const body = new URLSearchParams({ action: "undo" });
    const response = await fetch(notice.getAttribute("action"), { method: "POST", body, headers }).catch(() => null);
    const text = response && !response.redirected && response.status <= REFUSED ? await response.text() : "";
    const said = response?.ok && text ? textElement("p", "The edit is undone. You can make it again under Fixes.", "notice") : textElement("p", text || "The edit was not undone. Try again under Fixes.", "notice bad");
    saved.replaceChildren(said);
    document.getElementById("rows").focus();
    if (response?.ok && text) await progress.show(text);
  }

  workbench.addEventListener("click", ({ target }) => {
    const button = target.closest("button")?.dataset ?? {};
    if (button.editWith) open(button.editWith);
    else if ("editListed" in button) openListed(target.closest("[data-listed]").dataset);
    else if (button.toKind) open(`${queryOf(WHAT_IS_EDITED)}&kind=${button.toKind}`);
    else if ("closeEditor" in button) close();
    else if ("useCenter" in button) setPlace("place", placing.center());
    else if ("drawAgain" in button) placing.want("line");
  });
  holder.addEventListener("input", ({ target }) => isSaving || changed(target, target.type === "text" ? TYPING_MILLISECONDS : 0));
  holder.addEventListener("submit", (event) => {
    event.preventDefault();
    const { place } = form().elements;
    if (isSaving || !outcome()) return;
    if (place && "reloads" in place.dataset && place.value !== place.defaultValue) changed(place, 0);
    else tryEdit(holder.querySelector("[data-seen]")?.dataset.seen);
  });
  saved.addEventListener("submit", (event) => {
    event.preventDefault();
    undo(event.target);
  });
  window.addEventListener("beforeunload", (event) => typedInputs().length && event.preventDefault());
  if ("openAhead" in workbench.dataset && workbench.dataset.layers) fetch(`${url}open/`, { method: "POST", headers }).catch(() => null);

  return { open, close, isOpen: () => Boolean(holder.firstChild) };
}
