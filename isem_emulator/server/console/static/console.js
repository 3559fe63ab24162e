// Every page works without this file. It adds live updates, search as you type, and keys.
"use strict";

const page = document.body.dataset;
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
// Unlike the document's own address, location.href never holds a password, which fetch refuses.
const get = (address) => fetch(new URL(address, location.href));
let latest = 0;

// Swaps in the live regions of a fresh copy of the page, keeping focus and open details.
async function refresh(address) {
  const mine = ++latest;
  const response = await get(address);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!response.ok || mine !== latest) return false;
  for (const region of all("[data-live]")) {
    const next = fresh.getElementById(region.id);
    if (!next) continue;
    for (const each of all("details[id]", next)) {
      each.open = document.getElementById(each.id)?.open ?? each.open;
    }
    if (next.innerHTML !== region.innerHTML) swap(region, next);
  }
  page.token = fresh.body.dataset.token;
  return true;
}

function swap(region, next) {
  const name = (e) => e.id || e.getAttribute("href") || e.textContent;
  const focused = region.contains(document.activeElement) && name(document.activeElement);
  region.replaceChildren(...next.childNodes);
  if (focused) {
    all("a, button, summary", region).find((e) => name(e) === focused)?.focus({ preventScroll: true });
  }
}

function showClock(face) {
  for (const each of all("[data-clock]")) {
    const text = face[each.dataset.clock];
    if (text && each.textContent !== text) each.textContent = text;
  }
  if (face.utc) document.getElementById("clock").title = face.utc;
}

let typing = null;

async function beat() {
  const start = performance.now();
  try {
    if (!document.hidden) {
      const pulse = await (await get(page.pulse)).json();
      showClock(pulse.clock);
      const live = document.querySelector("main [data-live]:not([data-still])");
      if (live && !typing && pulse.token !== page.token) await refresh(page.address || location.href);
    }
  } catch {
    showClock({ state: "offline" });
  }
  // A slow page asks less often, so that watching a market does not hold it up.
  setTimeout(beat, Math.min(Math.max(1000, 10 * (performance.now() - start)), 10000));
}
setTimeout(beat, 1000);

for (const form of all("form[data-instant]")) {
  form.addEventListener("input", (event) => {
    // A date is typed a part at a time, so it waits for Enter or the button.
    if (event.target.type === "date" || !form.checkValidity()) return;
    clearTimeout(typing);
    typing = setTimeout(() => {
      typing = null;
      const fields = [...new FormData(form)].filter(([, value]) => value);
      history.replaceState(null, "", `?${new URLSearchParams(fields)}`);
      page.address = location.href;
      refresh(page.address).catch(() => showClock({ state: "offline" }));
    }, 150);
  });
}

document.addEventListener("click", async (event) => {
  const button = event.target.closest("[data-copy]");
  if (button) {
    const text = document.getElementById(button.dataset.copy);
    // Left selected, for where the page may not write to the clipboard.
    getSelection().selectAllChildren(text);
    try {
      await navigator.clipboard.writeText(text.textContent);
      button.textContent = "Copied";
    } catch {
      button.textContent = "Selected";
    }
    setTimeout(() => (button.textContent = "Copy"), 1500);
  } else if (event.target.closest("[data-print]")) {
    print();
  } else if (!event.target.closest("a") && getSelection().isCollapsed) {
    event.target.closest(".rows tr")?.querySelector("a.row")?.click();
  }
});

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.matches("input, textarea, select")) return;
  const search = document.getElementById("search");
  if (event.key === "/" && search) {
    event.preventDefault();
    search.focus();
    search.select();
  } else if (event.key === "j" || event.key === "k") {
    const rows = all("a.row");
    const down = event.key === "j";
    if (rows.length) rows[Math.max(rows.indexOf(document.activeElement) + (down ? 1 : -1), 0)]?.focus();
    else document.querySelector(down ? "a[rel=next]" : "a[rel=prev]")?.click();
  }
});
