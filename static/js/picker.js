// Redraws a report's section when its picker changes.
import { latestOnly, wasCancelled } from "./fragments.js";

const fetchLatest = latestOnly();

// The picker itself stays, so that a date half typed into it is not disturbed.
function redraw(picker, page) {
  const section = document.getElementById(picker.dataset.picker);
  const fresh = [...page.getElementById(section.id).children];
  const position = fresh.findIndex((block) => block.id === picker.id);
  const tablesOpen = Boolean(section.querySelector(".chart-table[open]"));
  [...section.children].filter((block) => block !== picker).forEach((block) => block.remove());
  picker.before(...fresh.slice(0, position));
  picker.after(...fresh.slice(position + 1));
  section.querySelectorAll(".chart-table").forEach((table) => (table.open = tablesOpen));
}

document.addEventListener("change", async ({ target: control }) => {
  const picker = control.closest("[data-picker]");
  if (!picker?.checkValidity()) return;
  const url = new URL(location.href);
  url.searchParams.set(control.name, control.value);
  try {
    redraw(picker, await fetchLatest(url, { headers: { "X-Section": picker.dataset.picker } }));
  } catch (error) {
    if (!wasCancelled(error)) picker.submit();
    return;
  }
  history.replaceState(null, "", url);
  document.querySelectorAll("[data-follows-picks]").forEach((link) => (link.search = url.search));
});
