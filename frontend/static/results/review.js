// Accepts, rejects and edits the selected finding's fix by one key, and goes on to the next.

const DECIDED_BY = { accepted: "accept", rejected: "reject" };
const CHANGED_MEANWHILE = 409;

/** `table` has `select(id)`, `next()` and `showRates(html)` of workbench.js. */
export function reviewFixes(panel, table) {
  /** For each decision made on this page, what takes its fix back to how it was. */
  let decided = [];
  /** The fix that the review went on to by itself. There U is for the last decision, not for the fix that is shown. */
  let cameTo = null;
  let busy = false;

  const shownFix = () => panel.querySelector("[data-fix]");

  function refuse(text) {
    const refusal = panel.querySelector("[data-refusal]");
    if (!refusal) return;
    refusal.textContent = text;
    refusal.hidden = false;
    refusal.scrollIntoView({ block: "nearest" });
  }

  /** Gives the fix's new version, or null if nothing was saved. */
  async function send({ url, body, fix, finding }) {
    const headers = { "X-Requested-With": "fetch", "X-CSRFToken": document.body.dataset.csrfToken };
    const response = await fetch(url, { method: "POST", body, headers }).catch(() => null);
    if (!response?.ok || response.redirected) {
      if (response?.status === CHANGED_MEANWHILE) await table.select(finding);
      const isExplained = [400, CHANGED_MEANWHILE].includes(response?.status);
      refuse(isExplained ? await response.text() : "The decision was not saved. Try again.");
      return null;
    }
    table.showRates(await response.text());
    for (const tag of document.querySelectorAll(`[data-fix-state="${fix}"]`)) tag.textContent = response.headers.get("X-Fix-Tag");
    return response.headers.get("X-Fix-Version");
  }

  async function once(work) {
    if (busy) return;
    busy = true;
    await work().finally(() => (busy = false));
  }

  async function goOn(move) {
    await move();
    cameTo = decided.length ? shownFix() : null;
    const undo = cameTo?.querySelector('[data-key="u"]');
    undo?.removeAttribute("aria-keyshortcuts");
    undo?.querySelector("kbd").remove();
  }

  /** The decision that a fix is shown with, typed values and all. */
  function asShown(form) {
    const body = new URLSearchParams({ action: DECIDED_BY[form.dataset.state] ?? "undo" });
    for (const input of form.querySelectorAll("[data-edit] input")) body.set(input.name, input.defaultValue);
    return body;
  }

  function decide(sent, action) {
    const [form, body] = [shownFix(), new FormData(sent)];
    const about = { url: form.getAttribute("action"), fix: form.dataset.fix, finding: form.closest("[data-id]").dataset.id };
    body.set("action", action);
    return once(async () => {
      const seen = await send({ ...about, body });
      if (!seen) return;
      if (action === "undo") {
        decided = decided.filter(({ fix }) => fix !== about.fix);
        return goOn(() => table.select(about.finding));
      }
      const back = asShown(form);
      back.set("seen", seen);
      decided.push({ ...about, body: back });
      await goOn(table.next);
    });
  }

  function undoLast() {
    return once(async () => {
      const last = decided.pop();
      if (last && (await send(last))) await goOn(() => table.select(last.finding));
    });
  }

  panel.addEventListener("submit", (event) => {
    if (!event.target.matches("[data-fix], #fix-edit")) return;
    event.preventDefault();
    decide(event.target, event.submitter.value);
  });
  // Folding Edit shut drops what was typed.
  panel.addEventListener("toggle", ({ target }) => target.matches("[data-edit]:not([open])") && target.querySelector("input").form.reset(), true);
  // The keys work only within the workbench, so that they take nothing from a screen reader elsewhere.
  panel.closest(".workbench").addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input:not([type=checkbox]), select, textarea")) return;
    if (!panel.checkVisibility() || event.target.closest("#editor")) return;
    const [key, form] = [event.key.toLowerCase(), shownFix()];
    // A key pressed while the next finding loads would decide on one that nobody has seen.
    if (busy || panel.getAttribute("aria-busy") || event.repeat) return;
    const editor = form?.querySelector("[data-edit]");
    const asEdited = key === "a" && editor?.open && editor.querySelector("button");
    const button = asEdited || (/^[aru]$/.test(key) && form?.querySelector(`[data-key="${key}"]`));
    if (key === "u" && (!button || form === cameTo)) undoLast();
    else if (button) button.form.requestSubmit(button);
    else if (key === "e" && editor) {
      event.preventDefault();
      editor.open = true;
      editor.querySelector("input").select();
    }
  });
}
