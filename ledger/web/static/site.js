// Every page works without this. It fills in what is still being computed, and filters as one types.
"use strict";

async function fetched(address, signal) {
  const reply = await fetch(address, { headers: { Accept: "text/html", Prefer: "wait=1" }, signal });
  return new DOMParser().parseFromString(await reply.text(), "text/html");
}

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// The server stops work that nobody asks for, so closing the page or leaving it is enough to cancel.
async function followProgress() {
  while (document.querySelector("main[data-pending]")) {
    const address = location.href;
    const page = await fetched(address).catch(() => null);
    const main = document.querySelector("main");
    const isTyping = main.contains(document.activeElement) && document.activeElement.matches("input, select");
    if (!page?.querySelector("main") || isTyping || address !== location.href) {
      await pause(1000);
    } else if (page.querySelector("main").outerHTML !== main.outerHTML) {
      const focused = main.contains(document.activeElement) && document.activeElement.getAttribute("href");
      for (const part of ["main", "footer"]) document.querySelector(part).replaceWith(page.querySelector(part));
      document.title = page.title;
      if (focused) document.querySelector(`main a[href="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true });
    }
  }
}

let filtering = new AbortController();

async function filter(form) {
  filtering.abort();
  const { signal } = (filtering = new AbortController());
  await pause(150);
  const address = `${location.pathname}?${new URLSearchParams(new FormData(form))}`;
  const section = form.closest(".listing");
  const found = (await fetched(address, signal).catch(() => null))?.getElementById(section.id);
  if (!found) return;
  for (const part of [".scroll", ".foot"]) section.querySelector(part).replaceWith(found.querySelector(part));
  history.replaceState(null, "", address);
}

document.addEventListener("input", ({ target }) => target.matches(".listing input") && filter(target.form));
document.addEventListener("keydown", (event) => {
  if (event.key === "/" && !event.target.matches("input, select")) {
    event.preventDefault();
    document.querySelector("header input").focus();
  }
});
followProgress();
