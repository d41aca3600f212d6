// Replacing part of a page with the server's new version of it.

export async function fetchHtml(url, options = {}) {
  const reply = await fetch(url, { cache: "no-store", ...options });
  if (!reply.ok) throw new Error(`HTTP ${reply.status}`);
  return new DOMParser().parseFromString(await reply.text(), "text/html");
}

// Keeps the keyboard where it was, if the new version has a control with the same id.
export function swap(id, page) {
  const focused = document.activeElement?.id;
  document.getElementById(id).replaceWith(page.getElementById(id));
  if (focused && document.activeElement === document.body) document.getElementById(focused)?.focus();
}

// Gives a function whose every call cancels the request of the call before.
export function latestOnly() {
  let controller;
  return (url, options) => {
    controller?.abort();
    controller = new AbortController();
    return fetchHtml(url, { ...options, signal: controller.signal });
  };
}

export function debounced(work, waitMs) {
  let timer;
  return (...values) => {
    clearTimeout(timer);
    timer = setTimeout(work, waitMs, ...values);
  };
}

export const wasCancelled = (error) => error.name === "AbortError";
