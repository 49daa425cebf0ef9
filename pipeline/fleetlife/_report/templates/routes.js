// Shows the view that the address names. Without this script, the views stand one under another.
const views = [...document.querySelectorAll(".view")];
const reportTitle = document.title;
let lastScroll = 0;
let cameFrom = null; // so that going back returns to the same link

function decoded(name) {
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

function route(event) {
  const [kind, ...names] = location.hash.slice(1).split("/").map(decoded);
  const named = kind === "" ? views[0] : names.length === 0 && kind !== "detail" && document.getElementById(kind);
  const isDetail = !named;
  const detail = document.getElementById("detail");
  const wasDetail = detail.classList.contains("shown");
  const target = named || detail;
  const view = target.closest(".view") ?? views[0];
  if (event && isDetail && !wasDetail) cameFrom = { address: new URL(event.oldURL).hash, link: document.activeElement, top: lastScroll };
  const back = element("p", { className: "screen-only" }, element("a", { href: cameFrom?.address || "#summary" }, "← ", _("Back")), " (", element("kbd", { translate: false }, "Esc"), ")");
  detail.replaceChildren(...(isDetail ? [back, ...detailView(kind, names)] : []));
  views.forEach((one) => one.classList.toggle("shown", one === view));
  document.body.classList.toggle("overview", view === views[0]);
  for (const tab of document.querySelectorAll("nav a")) {
    const own = document.getElementById(tab.hash.slice(1)).closest(".view");
    tab.ariaCurrent = own === view || (tab.hash === "#parts" && view.matches(".part")) ? "page" : null;
  }
  const isFirst = target === view || target === view.firstElementChild;
  const heading = target.matches("h2, h3") ? target : (target.querySelector("h2, h3") ?? target);
  document.title = view === views[0] ? reportTitle : `${heading.textContent} · ${reportTitle}`;
  if (wasDetail && !isDetail && view.contains(cameFrom?.link)) {
    cameFrom.link.focus({ preventScroll: true });
    return scrollTo(0, cameFrom.top);
  }
  heading.tabIndex = -1;
  if (event) heading.focus({ preventScroll: true });
  if (isFirst) scrollTo(0, 0);
  else target.scrollIntoView();
}

document.documentElement.classList.add("routed");
addEventListener("click", () => (lastScroll = scrollY), true);
addEventListener("hashchange", route);
addEventListener("keydown", (event) => event.key === "Escape" && document.querySelector("#detail a")?.click());
route();
