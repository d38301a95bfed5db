// Accepts, rejects and edits the selected finding's fix by one key, and goes on to the next.

const SAID = { accept: "Accepted", reject: "Rejected", undo: "Fix to review" };

/** `table` has `selected()`, `rowOf(id)`, `select(id)` and `next()` of workbench.js. */
export function reviewFixes(panel, table) {
  const decided = [];
  let busy = false;

  async function send(url, body, finding) {
    const headers = { "X-Requested-With": "fetch", "X-CSRFToken": document.body.dataset.csrfToken };
    const response = await fetch(url, { method: "POST", body, headers }).catch(() => null);
    if (!response?.ok || response.redirected) {
      const refusal = panel.querySelector("[data-refusal]");
      if (!refusal) return false;
      refusal.textContent = response?.status === 400 ? await response.text() : "The decision was not saved. Try again.";
      refusal.hidden = false;
      refusal.scrollIntoView({ block: "nearest" });
      return false;
    }
    const [rates, tag] = [document.getElementById("fix-rates"), table.rowOf(finding)?.querySelector("[data-fix-state]")];
    if (rates) rates.innerHTML = await response.text();
    if (tag) tag.textContent = SAID[body.get("action")];
    return true;
  }

  async function once(work) {
    if (busy) return;
    busy = true;
    await work().finally(() => (busy = false));
  }

  function decide(form, action) {
    const [body, finding, url] = [new FormData(form), table.selected(), form.getAttribute("action")];
    body.set("action", action);
    return once(async () => {
      if (!(await send(url, body, finding))) return;
      if (action === "undo") return table.select(finding);
      decided.push({ url, finding });
      await table.next();
    });
  }

  function undoLast() {
    return once(async () => {
      const last = decided.pop();
      if (last && (await send(last.url, new URLSearchParams({ action: "undo" }), last.finding))) await table.select(last.finding);
    });
  }

  panel.addEventListener("submit", (event) => {
    if (!event.target.matches("[data-fix]")) return;
    event.preventDefault();
    decide(event.target, event.submitter.value);
  });
  // The keys work only within the workbench, so that they take nothing from a screen reader elsewhere.
  panel.closest(".workbench").addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input:not([type=checkbox]), select, textarea")) return;
    const [key, form] = [event.key.toLowerCase(), panel.querySelector("[data-fix]")];
    // A key pressed while the next finding loads would decide on one that nobody has seen.
    if (panel.getAttribute("aria-busy") || event.repeat) return;
    const button = /^[aru]$/.test(key) && form?.querySelector(`[data-key="${key}"]`);
    const editor = key === "e" && form?.querySelector("[data-edit]");
    if (button) decide(form, button.value);
    else if (key === "u") undoLast();
    else if (editor) {
      event.preventDefault();
      editor.open = true;
      editor.querySelector("input").select();
    }
  });
}
