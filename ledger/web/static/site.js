// Every page works without this. It fills in what is still being computed, and filters as one types.
"use strict";

async function fetched(address, signal) {
  const reply = await fetch(address, { headers: { Accept: "text/html", Prefer: "wait=1" }, signal });
  return new DOMParser().parseFromString(await reply.text(), "text/html");
}

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

function giveUp(main) {
  const notice = Object.assign(document.createElement("p"), { className: "notice", role: "alert" });
  notice.textContent = "The site has stopped answering, so this page is not complete. Reload it to try again.";
  main.querySelectorAll("[role=status]").forEach((own) => own.remove());
  main.prepend(notice);
}

// The server stops work that nobody asks for, so closing the page or leaving it is enough to cancel.
async function followProgress() {
  let failures = 0;
  while (document.querySelector("main[data-pending]")) {
    const address = location.href;
    const page = await fetched(address).catch(() => null);
    const main = document.querySelector("main");
    const isTyping = main.contains(document.activeElement) && document.activeElement.matches("input, select");
    failures = page?.querySelector("main") ? 0 : failures + 1;
    if (failures === 3) return giveUp(main);
    if (failures || isTyping || address !== location.href) {
      await pause(1000);
    } else if (page.querySelector("main").outerHTML !== main.outerHTML) {
      const focused = main.contains(document.activeElement) && document.activeElement.getAttribute("href");
      const opened = [...main.querySelectorAll("details[open][id]")].map((own) => own.id);
      for (const id of opened) page.getElementById(id)?.setAttribute("open", "");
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
  const { id } = form.closest(".listing");
  const found = (await fetched(address, signal).catch(() => null))?.getElementById(id);
  if (signal.aborted) return;
  // After an import, the reply may be the progress. The old rows must not pass for the filtered ones.
  if (!found) return location.assign(address);
  const section = document.getElementById(id);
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
